//! Every feature at random places of damaged models.

use super::{FLAT, Fixture, HIERARCHICAL};
use crate::language::*;
use anml_analysis::Model;
use anml_syntax::format;
use anml_syntax::source::TextRange;
use anml_syntax::syntax::tokens;

const FLAT_REST: &str = "\
/** Déplace le robot 🤖. */
action move(Robot r, Room to) {
   duration >= distance(at(r), to) and duration <= 14;
   (start, end - 4] not busy(r) and forall (Robot o) { at(o) != to; };
   [start + distance(hall, to)] at(r) := to;
   when [start] charge(r) > 1 { [end] charge(r) :decrease 1 / 2; };
};
[start] at(*) := hall; [5] busy(r1) := true; goal [end] { at(r1) == lab; };
";

const HIERARCHICAL_REST: &str = "\
action fetch(Nurse n) {
   duration :in [2, 9];
   constant Place p; p in {ward, store};
   [start, t] n.hand.free == true :-> false; t :in start + [1, 2];
   :decomposition { [all] contains { one : go(n, p); ordered(go(n, ward), two : go(n, store)); }; end(one) < start(two); };
};
[start] ann.at := ward; fetch(ann);
";

fn damaged(random: &mut fastrand::Rng) -> String {
    let mut text =
        if random.bool() { FLAT.to_owned() + FLAT_REST } else { HIERARCHICAL.to_owned() + HIERARCHICAL_REST };
    for _ in 0..random.usize(..4) {
        let all: Vec<TextRange> = tokens(&text).map(|token| token.range).collect();
        let (Some(place), Some(other)) = (random.choice(all.clone()), random.choice(all)) else { break };
        let other = text[other].to_owned();
        let odd = ["/*", "\r", "é", "\u{a0}", ".", "(", "{", "1e38", "0", "-", ":", "\"", "end", "duration"];
        match random.u8(..5) {
            0 => text.replace_range(place, ""),
            1 => text.replace_range(place, &other),
            2 => text.insert_str(place.start, &other),
            3 => text.replace_range(place, random.choice(odd).unwrap()),
            _ => text.truncate(place.end),
        }
    }
    text
}

/// `ANML_TEST_ROUNDS` asks for a longer run.
#[test]
fn no_feature_panics_or_points_outside_the_text() {
    let rounds = std::env::var("ANML_TEST_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = damaged(&mut random);
        let outcome = std::panic::catch_unwind(move || exercise(&text, &mut random));
        assert!(outcome.is_ok(), "seed {seed}:\n{}", damaged(&mut fastrand::Rng::with_seed(seed)));
    }
}

/// The problem without its origins, which may change with the layout.
fn meaning(model: Model<'_>) -> String {
    let text = format!("{:?}", model.problem());
    text.split("Origin(").map(|rest| rest.trim_start_matches(|digit: char| digit.is_ascii_digit())).collect()
}

fn exercise(text: &str, random: &mut fastrand::Rng) {
    let fixture = Fixture::new(text);
    let (model, file) = (fixture.model(), fixture.file);
    let mut ranges: Vec<TextRange> = Vec::new();
    ranges.extend(model.diagnostics().into_iter().map(|found| found.location.range));
    ranges.extend(outline(model, file).into_iter().map(|item| item.declaration.range));
    ranges.extend(highlights_in(model, file, 0..text.len()).into_iter().map(|name| name.range));
    assert!(folds(fixture.snapshot.text(file)).iter().all(|fold| fold.first < fold.last));
    if let Ok(once) = format::format(text, format::Options::default()) {
        assert_eq!(format::format(&once, format::Options::default()).as_ref(), Ok(&once));
        assert_eq!(meaning(Fixture::new(&once).model()), meaning(model));
    }
    for _ in 0..12 {
        let offset = text.floor_char_boundary(random.usize(..=text.len()).max(random.usize(..=text.len())));
        ranges.extend(hover(model, Known::default(), file, offset).map(|found| found.range));
        ranges.push(complete(model, file, offset).range);
        ranges.extend(definition(model, file, offset).map(|found| found.range));
        ranges.extend(highlights(model, file, offset).into_iter().map(|found| found.0));
        ranges.extend(rename(&[model], file, offset, "fresh").into_iter().flatten().map(|found| found.range));
        ranges.extend(offset_hints(model, file, offset..text.len()).into_iter().map(|hint| hint.0..hint.0));
        ranges.extend(
            format::edits(text, Some(offset..offset), format::Options::default())
                .into_iter()
                .flatten()
                .map(|edit| edit.0),
        );
        assert!(
            signature(model, file, offset)
                .is_none_or(|found| found.active.is_none_or(|own| own < found.parameters.len()))
        );
        let nested = selections(&fixture.snapshot, file, offset);
        assert!(
            nested.windows(2).all(|pair| pair[1].start <= pair[0].start && pair[0].end <= pair[1].end),
            "{nested:?}"
        );
        ranges.extend(nested);
    }
    assert_eq!(ranges.iter().find(|&range| text.get(range.clone()).is_none()), None);
}
