fn main() {
    // A layout records the package that declares it, and the loader compares that name.
    println!("cargo::rustc-env=CARGO_PKG_NAME=lconvex-sdk");
}
