//! What the client says about itself: its abilities, its folders and the user's settings.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};
use tower_lsp::lsp_types::request::{RegisterCapability, WorkspaceConfiguration};
use tower_lsp::lsp_types::{
    ConfigurationItem, ConfigurationParams, InitializeParams, MessageType, Registration, RegistrationParams,
    WorkspaceFolder, WorkspaceFoldersChangeEvent,
};

use super::Session;
use crate::lsp::capabilities::Abilities;
use crate::lsp::settings::Settings;

fn paths(folders: Vec<WorkspaceFolder>) -> Vec<PathBuf> {
    folders.iter().filter_map(|folder| folder.uri.to_file_path().ok()).collect()
}

impl Session {
    pub fn initialize(&mut self, abilities: Arc<Abilities>, params: InitializeParams) {
        self.abilities = abilities;
        self.roots = paths(params.workspace_folders.unwrap_or_default());
        if self.roots.is_empty() {
            self.roots.extend(params.root_uri.and_then(|root| root.to_file_path().ok()));
        }
        let options = params.initialization_options.unwrap_or_default();
        (self.base_settings, self.complaints) = Settings::default().overlaid(&options);
        self.settings = self.base_settings;
    }

    /// The first requests, which must wait for `initialized`.
    pub fn greet(&mut self) {
        for complaint in self.complaints.iter() {
            self.outbox.show(MessageType::WARNING, complaint);
        }
        if self.abilities.watches_files {
            let registration = Registration {
                id: "anml/files".to_owned(),
                method: "workspace/didChangeWatchedFiles".to_owned(),
                register_options: Some(json!({ "watchers": [{ "globPattern": "**/*.anml" }] })),
            };
            self.outbox.request::<RegisterCapability>(RegistrationParams { registrations: vec![registration] }, drop);
        }
        self.pull_settings();
    }

    /// Some clients send the settings, and others only the news that they have changed.
    pub fn settings_changed(&mut self, given: &Value) {
        match given.as_object() {
            Some(fields) if !fields.is_empty() => self.apply_settings(given),
            _ => self.pull_settings(),
        }
    }

    fn pull_settings(&mut self) {
        if !self.abilities.answers_configuration {
            return;
        }
        let items = vec![ConfigurationItem { scope_uri: None, section: Some("anml".to_owned()) }];
        let session = self.handle.clone();
        self.outbox.request::<WorkspaceConfiguration>(ConfigurationParams { items }, move |answer| {
            if let Some(given) = answer.into_iter().flatten().find(Value::is_object) {
                session.post(move |session| session.apply_settings(&given));
            }
        });
    }

    fn apply_settings(&mut self, given: &Value) {
        let (settings, complaints) = self.base_settings.overlaid(given);
        for complaint in complaints.iter().filter(|complaint| !self.complaints.contains(complaint)) {
            self.outbox.show(MessageType::WARNING, complaint);
        }
        self.complaints = complaints;
        let before = std::mem::replace(&mut self.settings, settings);
        if (before.schedule_hints, before.offset_hints) != (settings.schedule_hints, settings.offset_hints) {
            for key in self.units.keys().copied().collect::<Vec<_>>() {
                self.touch(key);
            }
            self.refresh_client();
        }
    }

    pub fn folders_changed(&mut self, event: WorkspaceFoldersChangeEvent) {
        let removed = paths(event.removed);
        self.roots.retain(|root| !removed.contains(root));
        self.roots.extend(paths(event.added));
    }
}
