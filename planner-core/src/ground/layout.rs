//! Packs a state's values into machine words. A finite-domain variable takes as few bits as its facts
//! need. A counted variable takes a word, which holds a small rational or the place of a large one.

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::vocabulary::{FactId, Symbol, VarId, Vocabulary};
use crate::model::{Number, Wide};

/// Where a variable lives.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Field {
    pub word: u32,
    pub shift: u8,
    pub counted: bool,
    /// The variable's bits, in place.
    pub mask: u64,
    /// Its bits while it is held, if it ever is.
    pub held: Option<u64>,
    /// Where its facts start in `Layout::facts`.
    first_fact: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pattern {
    pub word: u32,
    pub mask: u64,
    pub bits: u64,
}

const DENOMINATOR_BITS: u32 = 21;
const UNDEFINED: u64 = 0;
const HELD: u64 = 1 << DENOMINATOR_BITS;
const FIRST_LARGE: u64 = 2;
/// What a large number takes in the list and the map, with their spare room.
const LARGE_BYTES: usize = 220;

#[derive(Default)]
pub(crate) struct Layout {
    pub words: usize,
    pub fields: Vec<Field>,
    pub patterns: Vec<Pattern>,
    facts: Vec<FactId>,
    large: Mutex<LargeNumbers>,
}

/// The numbers that do not fit a word, each listed once.
#[derive(Default)]
struct LargeNumbers {
    list: Vec<Wide>,
    words: FxHashMap<Wide, u64>,
    bytes: usize,
}

impl Layout {
    pub fn new(vocabulary: &Vocabulary, counted: &[bool]) -> Layout {
        let mut layout =
            Layout { patterns: vec![Pattern::default(); vocabulary.facts.len()], words: 1, ..Layout::default() };
        let (mut word, mut used) = (0, 0);
        for (variable, &counted) in vocabulary.variables.iter().zip(counted) {
            let holdable = variable.facts.iter().position(|&fact| vocabulary.facts[fact].value == Symbol::HELD);
            if counted {
                let field = Field { word: layout.words as u32, counted, mask: u64::MAX, ..Field::default() };
                layout.fields.push(Field { held: holdable.map(|_| HELD), ..field });
                layout.words += 1;
                continue;
            }
            let width = (variable.facts.len() as u64).next_power_of_two().trailing_zeros();
            if used + width.max(1) > 64 {
                (word, used) = (layout.words as u32, 0);
                layout.words += 1;
            }
            let mask = ((1u64 << width) - 1) << used;
            let (held, first_fact) = (holdable.map(|code| (code as u64) << used), layout.facts.len() as u32);
            layout.fields.push(Field { word, shift: used as u8, counted, mask, held, first_fact });
            for (code, &fact) in variable.facts.iter().enumerate() {
                layout.patterns[fact] = Pattern { word, mask, bits: (code as u64) << used };
                layout.facts.push(fact);
            }
            used += width;
        }
        layout
    }

    /// The first fact of each variable is its initial one, so only counted variables are not zero.
    pub fn initial(&self, vocabulary: &Vocabulary) -> Vec<u64> {
        let mut values = vec![0; self.words];
        for (field, variable) in self.fields.iter().zip(&vocabulary.variables).filter(|(field, _)| field.counted) {
            values[field.word as usize] = vocabulary.number(variable.initial).map_or(UNDEFINED, |n| self.encode(n));
        }
        values
    }

    #[inline]
    pub fn has(&self, values: &[u64], fact: FactId) -> bool {
        let pattern = self.patterns[fact];
        values[pattern.word as usize] & pattern.mask == pattern.bits
    }

    #[inline]
    pub fn bits(&self, values: &[u64], variable: VarId) -> u64 {
        let field = &self.fields[variable];
        values[field.word as usize] & field.mask
    }

    /// The current fact of a finite-domain variable.
    #[inline]
    pub fn fact(&self, values: &[u64], variable: VarId) -> FactId {
        let field = &self.fields[variable];
        self.facts[field.first_fact as usize + ((values[field.word as usize] & field.mask) >> field.shift) as usize]
    }

    #[inline]
    pub fn put(&self, values: &mut [u64], variable: VarId, bits: u64) {
        let field = &self.fields[variable];
        let word = &mut values[field.word as usize];
        *word = *word & !field.mask | bits;
    }

    pub fn encode(&self, number: Number) -> u64 {
        self.encode_wide(number.into())
    }

    #[inline]
    pub fn encode_wide(&self, number: Wide) -> u64 {
        if let Wide::Fits(number) = number {
            let (numerator, denominator) = (number.numerator(), number.denominator());
            if denominator < 1 << DENOMINATOR_BITS && numerator.abs() < 1 << (63 - DENOMINATOR_BITS) {
                return ((numerator as i64) << DENOMINATOR_BITS) as u64 | denominator as u64;
            }
        }
        self.encode_large(number)
    }

    fn encode_large(&self, number: Wide) -> u64 {
        let LargeNumbers { list, words, bytes } =
            &mut *self.large.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        *words.entry(number).or_insert_with_key(|number| {
            *bytes += LARGE_BYTES + number.bytes();
            list.push(number.clone());
            (list.len() as u64 - 1 + FIRST_LARGE) << DENOMINATOR_BITS
        })
    }

    /// A number that is too wide comes back approximate, so a proof needs `decode_wide`.
    #[inline]
    pub fn decode(&self, word: u64) -> Option<Number> {
        self.decode_wide(word).map(|number| number.approximate())
    }

    #[inline]
    pub fn decode_wide(&self, word: u64) -> Option<Wide> {
        match word & ((1 << DENOMINATOR_BITS) - 1) {
            0 => self.decode_large(word),
            denominator => Some(Number::in_lowest_terms(word as i64 >> DENOMINATOR_BITS, denominator as i64).into()),
        }
    }

    fn decode_large(&self, word: u64) -> Option<Wide> {
        let place = (word >> DENOMINATOR_BITS).checked_sub(FIRST_LARGE)?;
        self.large.lock().ok()?.list.get(place as usize).cloned()
    }

    /// The memory that large numbers take.
    pub fn bytes(&self) -> usize {
        self.large.lock().map_or(0, |large| large.bytes)
    }
}
