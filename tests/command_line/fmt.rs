//! `anml fmt`.

use super::support::{Folder, Run};

const UNTIDY: &str = "// café\nfluent   boolean p:=true;\n";
const TIDY: &str = "// café\nfluent boolean p := true;\n";

#[test]
fn check_lists_the_files_that_would_change_and_changes_none() {
    let folder = Folder::with(&[("a.anml", UNTIDY), ("b.anml", TIDY)]);
    assert_eq!(folder.run("fmt --check a.anml b.anml").exits(1).stdout, "a.anml is not formatted\n");
    assert_eq!(folder.read("a.anml"), UNTIDY.as_bytes());
    folder.run("fmt a.anml b.anml").exits(0);
    folder.run("fmt --check a.anml b.anml").exits(0);
}

#[test]
fn a_file_keeps_its_encoding_and_its_line_ends() {
    let forms: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r").chars().map(|c| c as u8).collect(),
    ];
    let folder = Folder::with(&[]);
    for form in forms {
        folder.write("a.anml", form(UNTIDY));
        folder.run("fmt a.anml").exits(0);
        assert_eq!(folder.read("a.anml"), form(TIDY));
    }
}

#[test]
fn a_syntax_error_leaves_its_file_alone_and_not_the_others() {
    let folder = Folder::with(&[("bad.anml", "fluent   boolean p := ;\n"), ("a.anml", UNTIDY)]);
    folder.run("fmt bad.anml a.anml").exits(2).says("bad.anml:1:");
    assert_eq!((folder.read("bad.anml"), folder.read("a.anml")), (b"fluent   boolean p := ;\n".to_vec(), TIDY.into()));
}

#[test]
fn a_dash_formats_standard_input() {
    let folder = Folder::with(&[("a.anml", UNTIDY)]);
    let input = std::fs::File::open(folder.path("a.anml")).unwrap();
    assert_eq!(Run::of(folder.command("fmt -").stdin(input)).exits(0).stdout, TIDY);
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_the_file_keeps_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with(&[("a.anml", UNTIDY)]);
    std::fs::set_permissions(folder.path("a.anml"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("a.anml", folder.path("link.anml")).unwrap();
    folder.run("fmt link.anml").exits(0);
    assert!(folder.path("link.anml").is_symlink());
    assert_eq!(folder.path("a.anml").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.read("a.anml"), TIDY.as_bytes());
}
