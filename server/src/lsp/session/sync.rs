//! Follows the client's buffers: open, change, save and close.

use tower_lsp::lsp_types::{DidChangeTextDocumentParams, FileEvent, TextDocumentItem, Url};

use super::Session;
use crate::lsp::context::offset_in;
use crate::source::FileId;

impl Session {
    pub fn open(&mut self, item: TextDocumentItem) {
        let file = self.files.open(item);
        self.forget_published_version(file);
        self.text_changed(file);
        self.update_links();
        self.request_checks(file);
        if let Some(unit) = self.units.get_mut(&file) {
            unit.wants_restore = true;
        }
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(file) = self.files.find_open(&params.text_document.uri) else { return };
        for change in &params.content_changes {
            let workspace = &mut self.files.workspace;
            if let Some(range) = change.range {
                let [start, end] =
                    [range.start, range.end].map(|it| offset_in(workspace.text(file), it, &self.abilities));
                workspace.edit_file(file, start.min(end)..start.max(end), &change.text);
            } else {
                let key = workspace.path(file).to_owned();
                workspace.set_file(&key, &change.text);
            }
        }
        self.files.set_version(file, params.text_document.version);
        self.files.put_first(file);
        for key in self.units_using(file) {
            self.stop_improving(key);
        }
        self.text_changed(file);
    }

    pub fn save(&mut self, uri: &Url) {
        let Some(file) = self.files.find_open(uri) else { return };
        self.files.distrust(uri);
        self.links_are_outdated = true;
        self.update_links();
        self.request_checks(file);
        if self.settings.solve_on_save && !self.files.is_plan(file) {
            self.solve_on_save(file);
        }
    }

    pub fn close(&mut self, uri: &Url) {
        let Some(file) = self.files.find_open(uri) else { return };
        self.abandon_solve(file);
        self.files.close(file);
        self.favourites.retain(|&domain, &mut problem| domain != file && problem != file);
        self.links_are_outdated = true;
        self.update_links();
        self.files.unload_all_but(|file| self.units.values().any(|unit| unit.link.files.contains(&file)));
        self.favourites.retain(|_, problem| self.files.documents.contains_key(problem));
    }

    pub fn files_changed(&mut self, events: &[FileEvent]) {
        for event in events.iter() {
            self.files.distrust(&event.uri);
        }
        self.links_are_outdated = true;
    }

    fn text_changed(&mut self, file: FileId) {
        let users = self.units_using(file);
        self.cancel_check(|key| users.contains(&key));
        // The file's own unit goes last, which makes it the first to be analysed.
        for &key in users.iter().chain(self.owners.get(&file).copied().iter()) {
            if let Some(unit) = self.touch(key) {
                unit.wants_check = false;
            }
        }
        self.favour(file);
        self.links_are_outdated = true;
    }
}
