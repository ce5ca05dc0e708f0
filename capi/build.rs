//! Gives the shared library its name, and with the feature `header` writes the header.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Programs find the library by this name. Functions are only ever added, so its number stays.
    let name = match std::env::var("CARGO_CFG_TARGET_VENDOR").as_deref() {
        Ok("apple") => "-install_name,@rpath/libssszip.1.dylib",
        _ => "-soname,libssszip.so.1",
    };
    println!("cargo::rustc-cdylib-link-arg=-Wl,{name}");
    #[cfg(feature = "header")]
    write_header();
}

#[cfg(feature = "header")]
fn write_header() {
    for input in ["src", "cbindgen.toml", "include"] {
        println!("cargo::rerun-if-changed={input}");
    }
    let config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    let builder = cbindgen::Builder::new().with_config(config).with_src("src/lib.rs");
    builder.generate().expect("cbindgen reads the sources").write_to_file("include/ssszip.h");
}
