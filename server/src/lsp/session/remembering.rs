//! Which schedule a model has, and which its next solve starts from.

use std::sync::Arc;

use tower_lsp::lsp_types::{MessageType, Url};

use super::Session;
use crate::ide::schedule::{Baseline, Renaming, Solved, Subject, block};
use crate::lsp::context::Context;
use crate::lsp::store::Slot;
use crate::source::FileId;

/// What a unit knows of its past.
#[derive(Default)]
pub struct Memory {
    /// The last schedule. It stays when an edit leaves the model with no plan, since the next edit may mend that.
    last: Option<Arc<Solved>>,
    is_unsaved: bool,
    /// Those offered since then.
    renames: Vec<Renaming>,
}

/// The same, for a solve's thread to take along.
pub struct Recollection {
    last: Option<Arc<Solved>>,
    slot: Option<Slot>,
    pub renames: Vec<Renaming>,
}

impl Recollection {
    pub fn baseline(&self) -> Option<Baseline> {
        self.last.as_deref().map(Baseline::of).or_else(|| self.slot.as_ref()?.load())
    }
}

/// The better of the file's block and the stored schedule, of those that were made for this very model.
pub fn restore(cx: &Context) -> Option<Solved> {
    let (model, file) = (cx.model(), cx.main_file());
    let stored = Slot::of(cx.path(file)).and_then(|slot| slot.load());
    let mut baselines = Vec::from_iter(block::baseline(cx.snapshot.text(file)).into_iter().chain(stored));
    baselines.retain(|baseline| baseline.fingerprint == model.fingerprint());
    let subject = baselines.first().and_then(|_| Subject::of(model).ok())?;
    baselines.iter().filter_map(|baseline| baseline.restore(&subject)).reduce(|block, stored| block.or_better(stored))
}

impl Session {
    pub(super) fn set_schedule(&mut self, key: FileId, solved: Solved) {
        let Some(unit) = self.touch(key) else { return };
        let is_edited = unit.memory.last.as_ref().is_none_or(|last| last.fingerprint() != solved.fingerprint());
        if is_edited {
            unit.memory.renames.clear();
        }
        unit.results.schedule = Some(Arc::new(solved));
        unit.memory.last.clone_from(&unit.results.schedule);
        unit.memory.is_unsaved = true;
    }

    /// Shows a schedule from an earlier session, unless this one has had its own.
    pub(super) fn restore_schedule(&mut self, key: FileId, solved: Solved) {
        if let Some(unit) = self.touch(key).filter(|unit| unit.results.schedule.is_none()) {
            unit.results.schedule = Some(Arc::new(solved));
            unit.memory.last.clone_from(&unit.results.schedule);
        }
    }

    pub(super) fn recollect(&self, key: FileId) -> Option<Recollection> {
        let memory = &self.units.get(&key)?.memory;
        Some(Recollection { last: memory.last.clone(), slot: self.slot(key), renames: memory.renames.clone() })
    }

    pub(super) fn store_schedule(&mut self, key: FileId) {
        let Some(memory) = self.units.get_mut(&key).map(|unit| &mut unit.memory) else { return };
        let Some(last) = memory.last.clone().filter(|_| std::mem::take(&mut memory.is_unsaved)) else { return };
        if let Some(Err(error)) = self.slot(key).map(|slot| slot.save(Baseline::of(&last))) {
            self.outbox.log(MessageType::WARNING, format!("cannot keep the schedule for the next session: {error}"));
        }
    }

    pub(super) fn forget_schedule(&mut self, key: FileId) {
        if let Some(slot) = self.slot(key) {
            slot.remove();
        }
        if let Some(unit) = self.touch(key) {
            (unit.results.schedule, unit.memory, unit.wants_restore) = (None, Memory::default(), false);
        }
    }

    /// Lets the next solve of each model that has this file find its steps under their new names.
    pub fn note_rename(&mut self, declared_in: &Url, renaming: &Renaming) {
        for key in self.files.find(declared_in).map(|file| self.units_using(file)).unwrap_or_default() {
            self.units.entry(key).and_modify(|unit| unit.memory.renames.push(renaming.clone()));
        }
    }

    fn slot(&self, key: FileId) -> Option<Slot> {
        Slot::of(&self.files.documents.get(&key)?.path)
    }
}
