//! What the client can do, and what the server offers it.

use std::sync::Arc;

use tower_lsp::lsp_types::*;

use super::features;
use super::session::Command;
use crate::source::ColumnUnit;

/// The client's capabilities, boiled down to the choices that the server makes.
pub struct Abilities {
    pub all: Arc<ClientCapabilities>,
    pub columns: ColumnUnit,
    pub applies_edits: bool,
    pub versioned_edits: bool,
    pub answers_configuration: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub refreshes_tokens: bool,
    pub inlay_hints: bool,
    pub progress: bool,
    pub shows_documents: bool,
    pub follows_solves: bool,
    pub draws_chart: bool,
    pub draws_schedule_hints: bool,
}

impl Abilities {
    pub fn new(all: ClientCapabilities) -> Abilities {
        let offered = serde_json::to_value(&all).unwrap_or_default();
        let has = |pointer: &str| offered.pointer(pointer).is_some_and(|value| value == true || value.is_object());
        let encodings = all.general.iter().flat_map(|general| general.position_encodings.iter().flatten());
        let utf8 = encodings.into_iter().any(|encoding| *encoding == PositionEncodingKind::UTF8);
        Abilities {
            columns: if utf8 { ColumnUnit::Utf8 } else { ColumnUnit::Utf16 },
            applies_edits: has("/workspace/applyEdit"),
            // Neovim checks versions, and declares only the resource operations, which come in the same list.
            versioned_edits: has("/workspace/workspaceEdit/documentChanges")
                || offered.pointer("/workspace/workspaceEdit/resourceOperations/0").is_some(),
            answers_configuration: has("/workspace/configuration"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            inlay_hints: has("/textDocument/inlayHint"),
            progress: has("/window/workDoneProgress"),
            shows_documents: has("/window/showDocument/support"),
            follows_solves: has("/experimental/anml/notifications"),
            draws_chart: has("/experimental/anml/chart"),
            draws_schedule_hints: has("/experimental/anml/scheduleHints"),
            all: Arc::new(all),
        }
    }

    pub fn offer(&self) -> InitializeResult {
        let utf8 = self.columns == ColumnUnit::Utf8;
        let mut capabilities = ServerCapabilities {
            position_encoding: Some(if utf8 { PositionEncodingKind::UTF8 } else { PositionEncodingKind::UTF16 }),
            text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
                open_close: Some(true),
                change: Some(TextDocumentSyncKind::INCREMENTAL),
                save: Some(TextDocumentSyncSaveOptions::Supported(true)),
                ..TextDocumentSyncOptions::default()
            })),
            code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
            inlay_hint_provider: Some(OneOf::Left(true)),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: Command::ALL.iter().map(|command| command.name().to_owned()).collect(),
                work_done_progress_options: WorkDoneProgressOptions::default(),
            }),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                    supported: Some(true),
                    change_notifications: Some(OneOf::Left(true)),
                }),
                file_operations: None,
            }),
            ..ServerCapabilities::default()
        };
        features::advertise(&mut capabilities);
        let server = ServerInfo { name: "anml".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        InitializeResult { capabilities, server_info: Some(server) }
    }
}
