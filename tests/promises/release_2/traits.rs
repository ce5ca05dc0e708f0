//! The traits of each type that 2.0.0 added, also those that the compiler derives from private
//! fields. A broken promise here fails to compile.

use std::fmt::Debug;
use std::fs::File;
use std::io::{BufRead, Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};

use ssszip::{
    BaseInfo, Compressor, Decompressor, Loss, ParityInfo, Prognosis, RegionWriter, Remedy,
    Repaired, Salvaged,
};

macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

implement!(
    BaseInfo, Loss, ParityInfo, Prognosis, Remedy, Repaired, Salvaged
    => Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
);
implement!(ParityInfo, Prognosis, Remedy, Repaired => Copy);
implement!(BaseInfo, Loss, ParityInfo, Prognosis, Remedy => Eq);
implement!(Salvaged => Default);
implement!(
    Compressor<File>, Decompressor<File>, RegionWriter<'static>
    => Debug + Send + Sync + Unpin + 'static
);
implement!(Decompressor<File> => UnwindSafe + RefUnwindSafe);
// The adapters ask nothing more of what they wrap.
implement!(Compressor<&mut dyn Write> => Write + Debug);
implement!(Decompressor<&mut dyn Read> => Read + BufRead + Debug);
