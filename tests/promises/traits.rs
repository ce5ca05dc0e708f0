//! The traits of each public type, also those that the compiler derives from private fields.
//! A broken promise here fails to compile.

use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use ssszip::{
    Added, AlzLayout, AlzSummary, Archive, Backend, Entry, Error, Event, Format, Info, Options,
    Record, StreamInfo, Summary, lz77,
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
    Added, AlzLayout, AlzSummary, Archive, Backend, Entry, Error, Event<'static>, Format, Info,
    Options, Record, StreamInfo, Summary, lz77::Mode, lz77::Options, lz77::Phrase, lz77::Summary
    => Debug + Send + Sync + Unpin + 'static
);
implement!(
    Added, AlzLayout, AlzSummary, Backend, Entry, Event<'static>, Format, Info, Record, StreamInfo,
    Summary, lz77::Mode, lz77::Options, lz77::Phrase, lz77::Summary
    => Clone + UnwindSafe + RefUnwindSafe
);
implement!(
    Added, AlzSummary, Backend, Format, Summary, lz77::Mode, lz77::Summary => Copy + Default + Eq
);
implement!(AlzLayout, lz77::Phrase => Copy + Eq);
implement!(Entry, Record => Eq);
implement!(Event<'static> => Copy);
implement!(Info, Options, lz77::Options => Clone + Default);
implement!(lz77::Mode, lz77::Phrase => Hash);
implement!(Error => std::error::Error + From<std::io::Error>);
