//! Compiles the generated parser.

fn main() {
    let mut build = cc::Build::new();
    // The parser runs on every keystroke, so it is optimised in debug builds too.
    build.std("c11").opt_level(2).include("src").file("src/parser.c");
    if build.get_compiler().is_like_msvc() {
        build.flag("-utf-8");
    }
    build.compile("tree-sitter-anml");
    // `anml` embeds these sources for generated planners.
    println!("cargo::metadata=root={}", std::env::var("CARGO_MANIFEST_DIR").expect("Cargo sets it"));
    println!("cargo:rerun-if-changed=src/parser.c");
}
