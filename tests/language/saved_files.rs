//! A model means the same however it was saved.

use anml::source::{Encoding, decode, encode};
use planner_core::model::Problem;

use super::{codes, with_model};

const MODEL: &str = "\
// Les pièces à peindre.
type Pièce;
instance Pièce fenêtre;
fluent boolean séchée(Pièce p) := false;
action sécher(Pièce p) {
   duration := 2; // Deux heures.
   [end] séchée(p) := true;
};
[end] séchée(fenêtre);
";

fn problem(text: &str) -> Problem {
    assert_eq!(codes(text), [""; 0]);
    with_model(text, |model, _| Problem::clone(&model.problem()))
}

#[test]
fn in_each_encoding_and_with_each_line_end() {
    let utf16 = [true, false].into_iter().flat_map(|bom| [Encoding::Utf16Le { bom }, Encoding::Utf16Be { bom }]);
    for encoding in utf16.chain([Encoding::Utf8, Encoding::Utf8Bom, Encoding::Windows1252]) {
        for line_end in ["\n", "\r\n", "\r"] {
            let saved = decode(encode(&MODEL.replace('\n', line_end), encoding)).unwrap();
            assert_eq!((saved.encoding, problem(&saved.text)), (encoding, problem(MODEL)));
        }
    }
}

#[test]
fn with_any_spaces_and_either_form_of_an_accent() {
    let spaces = ["\t", "\u{a0}", "\u{202f}", "\u{3000}", " \u{200b}"].map(|space| MODEL.replace(' ', space));
    let others = [MODEL.trim_end().to_owned(), MODEL.replacen('ê', "e\u{302}", 1), format!("{MODEL}\u{feff}// end")];
    for text in spaces.iter().chain(&others) {
        assert_eq!(problem(text), problem(MODEL));
    }
}

#[test]
fn with_names_in_other_scripts() {
    for name in ["窓", "окно", "खिड़की", "نافذة", "หน้าต่าง", "ಕಿಟಕಿ್"]
    {
        assert_eq!(problem(&MODEL.replace("fenêtre", name)).objects.len(), 1);
    }
}
