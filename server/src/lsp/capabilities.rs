//! What the client can do, and what the server offers it.

use serde_json::Value;
use tower_lsp::lsp_types::*;

use super::features;
use super::session::Command;
use crate::source::ColumnUnit;

/// The client's capabilities, boiled down to the choices that the server makes.
pub struct Abilities {
    pub columns: ColumnUnit,
    pub applies_edits: bool,
    pub versioned_edits: bool,
    pub answers_configuration: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub refreshes_tokens: bool,
    pub inlay_hints: bool,
    pub lenses: bool,
    pub markdown_hovers: bool,
    pub snippets: bool,
    pub nested_symbols: bool,
    /// Without these, a code action is a bare command.
    pub action_literals: bool,
    pub prepares_renames: bool,
    pub parameter_offsets: bool,
    pub progress: bool,
    /// Some clients ask questions without declaring it, as the request is older than its capability.
    pub declares_questions: bool,
    pub shows_documents: bool,
    pub follows_solves: bool,
    pub follows_plans: bool,
    pub draws_chart: bool,
    pub draws_schedule_hints: bool,
}

impl Abilities {
    /// Takes `ClientCapabilities` as JSON, so that what is unknown or malformed costs only itself.
    pub fn new(offered: &Value) -> Abilities {
        // Lua sends an empty table as a list.
        let is_on = |value: &Value| value == true || value.is_object() || value.is_array();
        let has = |pointer: &str| offered.pointer(pointer).is_some_and(is_on);
        let lists = |pointer: &str, item: &str| Some(offered.pointer(pointer)?.as_array()?.contains(&item.into()));
        let utf8 = lists("/general/positionEncodings", "utf-8").unwrap_or(false);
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
            lenses: has("/textDocument/codeLens") || has("/workspace/codeLens"),
            markdown_hovers: lists("/textDocument/hover/contentFormat", "markdown").unwrap_or(true),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            progress: has("/window/workDoneProgress"),
            declares_questions: has("/window/showMessage"),
            shows_documents: has("/window/showDocument/support"),
            follows_solves: has("/experimental/anml/notifications"),
            follows_plans: has("/experimental/anml/notifications") && has("/experimental/anml/plans"),
            draws_chart: has("/experimental/anml/chart"),
            draws_schedule_hints: has("/experimental/anml/scheduleHints"),
        }
    }

    /// A client that cannot be told to refresh its inlay hints asks for them again only after an edit.
    pub fn shows_new_schedules(&self) -> bool {
        self.draws_schedule_hints || (self.inlay_hints && self.refreshes_hints)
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
        features::advertise(&mut capabilities, self);
        let server = ServerInfo { name: "anml".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        InitializeResult { capabilities, server_info: Some(server) }
    }
}
