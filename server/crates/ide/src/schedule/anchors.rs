//! Finds the statements of a solved model again, after edits have changed its meaning.
//!
//! An `Origin` means nothing in another model, so this compares the old text with the new.

use std::cmp::Reverse;

use planner_core::model::{Origin, Problem};
use rustc_hash::FxHashMap;

use super::renumbering::origins;
use anml_analysis::Model;
use anml_syntax::source::{FileId, Location, Text};

/// How many new lines are tried as the edited form of an old one.
const REACH: usize = 20;

pub struct Anchors {
    texts: Vec<(FileId, Text)>,
    places: FxHashMap<Origin, Location>,
}

impl Anchors {
    pub fn new(model: Model<'_>, problem: &Problem) -> Anchors {
        Anchors {
            texts: model.files().into_iter().map(|file| (file, model.snapshot().text(file).clone())).collect(),
            places: origins(problem).filter_map(|origin| Some((origin, model.locate(origin)?))).collect(),
        }
    }

    pub fn follow<'a>(&'a self, model: Model<'a>) -> impl Fn(Origin) -> Option<Location> + 'a {
        let files = model.files();
        let kept = self.texts.iter().filter(|(file, _)| files.contains(file));
        let moves: FxHashMap<_, _> =
            kept.map(|(file, old)| (*file, Moves::new(old.as_str(), model.snapshot().text(*file).as_str()))).collect();
        move |origin| {
            let old = self.places.get(&origin)?;
            let moves = moves.get(&old.file)?;
            let start = moves.offset(old.range.start)?;
            Some(Location::new(old.file, start..moves.offset(old.range.end).unwrap_or(start).max(start)))
        }
    }
}

/// Where the lines of an old text are in a new one.
struct Moves {
    /// For each old line that has a counterpart, in order.
    lines: Vec<Move>,
}

struct Move {
    old: Line,
    new: Line,
}

/// A line without the white space around it.
#[derive(Clone, Copy)]
struct Line {
    start: usize,
    end: usize,
}

impl Moves {
    /// Lines that are the same at both ends of the texts pair off. Between those, the nth copy of a line pairs
    /// with its nth copy, and a line that was edited pairs with the most similar new line nearby.
    fn new(old_text: &str, new_text: &str) -> Moves {
        let (old, new) = (lines(old_text), lines(new_text));
        let same = |(old, new): &(&Line, &Line)| old_text[old.start..old.end] == new_text[new.start..new.end];
        let head = old.iter().zip(&new).take_while(same).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(same).count();

        let mut copies: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for place in (head..new.len() - tail).rev() {
            copies.entry(&new_text[new[place].start..new[place].end]).or_default().push(place);
        }
        let middle =
            old[head..old.len() - tail].iter().map(|line| copies.get_mut(&old_text[line.start..line.end])?.pop());
        let mut partners: Vec<_> =
            (0..head).map(Some).chain(middle).chain((new.len() - tail..new.len()).map(Some)).collect();

        let mut taken = vec![false; new.len()];
        for &place in partners.iter().flatten() {
            taken[place] = true;
        }
        let mut next = 0;
        for (line, partner) in old.iter().zip(&mut partners) {
            if partner.is_none() {
                let free = (next..new.len()).take(REACH).take_while(|&place| !taken[place]);
                let score = |place: usize| {
                    likeness(&old_text[line.start..line.end], &new_text[new[place].start..new[place].end])
                };
                let best = free.map(|place| (score(place), Reverse(place))).max();
                *partner = best.filter(|(score, _)| 2 * score >= line.end - line.start).map(|(_, place)| place.0);
                for &place in partner.iter() {
                    taken[place] = true;
                }
            }
            next = partner.map_or(next, |place| place + 1);
        }
        let pairs = old.iter().zip(partners).filter_map(|(&old, partner)| Some(Move { old, new: new[partner?] }));
        Moves { lines: pairs.collect() }
    }

    fn offset(&self, offset: usize) -> Option<usize> {
        let Move { old, new } = self.lines[..self.lines.partition_point(|it| it.old.start <= offset)].last()?;
        (offset <= old.end).then(|| (new.start + offset - old.start).min(new.end))
    }
}

/// How many bytes two lines share at their two ends.
fn likeness(a: &str, b: &str) -> usize {
    let same = |(a, b): &(u8, u8)| a == b;
    a.bytes().zip(b.bytes()).take_while(same).count() + a.bytes().rev().zip(b.bytes().rev()).take_while(same).count()
}

fn lines(text: &str) -> Vec<Line> {
    let line = |line: &str| {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        Line { start, end: start + line.len() }
    };
    text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty()).map(line).collect()
}
