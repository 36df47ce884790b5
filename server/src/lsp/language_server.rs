//! Routes each message to the session. No handler does any work on the protocol's thread.

use std::sync::Arc;

use planner_core::Cancel;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{LanguageServer, LspService, LspServiceBuilder};

use super::capabilities::Abilities;
use super::context::Context;
use super::convert::{actions, plans, schedules};
use super::features;
use super::session::{Handle, Scope, Session, refusal};
use super::transport::Outbox;

pub struct Server {
    pub(super) session: Handle,
}

pub fn builder(outbox: Outbox) -> std::io::Result<LspServiceBuilder<Server>> {
    let session = Session::start(outbox)?;
    Ok(LspService::build(|_| Server { session })
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
        .custom_method("anml/idle", Server::idle))
}

/// tower-lsp answers `$/cancelRequest` by dropping the handler, which this turns into a cancel.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Server {
    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.session.post(move |session| session.cancel_progress(&params.token));
    }

    async fn idle(&self) -> Result<()> {
        self.session.call(Session::when_idle).await
    }

    /// Answers on a worker. A document that is not open gets `null`.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        uri: Url,
        scope: Scope,
        work: impl Fn(&Context) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        self.session.call(move |session, reply| session.answer(&uri, scope, work, reply)).await
    }

    /// The same, for a feature that plans do not have.
    async fn read_model<T: Send + 'static>(
        &self,
        uri: Url,
        scope: Scope,
        work: impl Fn(&Context) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        self.read(uri, scope, move |cx| if cx.is_plan() { None } else { work(cx) }).await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, mut params: InitializeParams) -> Result<InitializeResult> {
        // The transport has put all the capabilities here, as the client wrote them.
        let offered = params.capabilities.experimental.take().unwrap_or_default();
        let abilities = Arc::new(Abilities::new(&offered));
        let offer = abilities.offer();
        self.session.post(move |session| session.initialize(abilities, params));
        Ok(offer)
    }

    async fn initialized(&self, _: InitializedParams) {
        self.session.post(Session::greet);
    }

    async fn shutdown(&self) -> Result<()> {
        self.session.call(Session::shut_down).await
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session.post(move |session| session.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session.post(move |session| session.change(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session.post(move |session| session.save(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.post(move |session| session.close(&params.text_document.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.session.post(move |session| session.settings_changed(&params.settings));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.session.post(move |session| session.files_changed(&params.changes));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.session.post(move |session| session.folders_changed(params.event));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let guard = CancelOnDrop(Cancel::default());
        let cancel = guard.0.clone();
        self.session.call(move |session, reply| session.execute(params, cancel, reply)).await.map(Some)
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        self.read(uri, Scope::Model, move |cx| Some(actions::code_actions(cx, &params))).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.read(params.text_document.uri, Scope::Model, |cx| Some(actions::code_lenses(cx))).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.read(params.text_document.uri, Scope::Model, move |cx| {
            let mut hints = schedules::inlay_hints(cx, params.range);
            if cx.settings.offset_hints && !cx.is_plan() {
                hints.extend(features::offset_hints(cx, params.range));
            }
            hints.sort_by_key(|hint| hint.position);
            Some(hints)
        })
        .await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params.clone();
        self.read(at.text_document.uri, Scope::Model, move |cx| match cx.is_plan() {
            true => plans::hover(cx, at.position),
            false => features::hover(cx, params.clone()),
        })
        .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let at = params.text_document_position.clone();
        self.read(at.text_document.uri, Scope::Model, move |cx| match cx.is_plan() {
            true => plans::completion(cx, at.position),
            false => features::completion(cx, params.clone()),
        })
        .await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params.clone();
        self.read(at.text_document.uri, Scope::Model, move |cx| match cx.is_plan() {
            true => plans::definition(cx, at.position),
            false => features::definition(cx, params.clone()),
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let uri = params.text_document_position_params.text_document.uri.clone();
        self.read_model(uri, Scope::Model, move |cx| features::signature_help(cx, params.clone())).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let uri = params.text_document_position.text_document.uri.clone();
        self.read_model(uri, Scope::Domain, move |cx| features::references(cx, params.clone())).await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        let uri = params.text_document_position_params.text_document.uri.clone();
        self.read_model(uri, Scope::Model, move |cx| features::highlights(cx, params.clone())).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        let uri = params.text_document.uri.clone();
        let work = move |cx: &Context| features::prepare_rename(cx, params.clone()).transpose();
        self.read_model(uri, Scope::Model, work).await?.transpose().map_err(refusal)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let uri = params.text_document_position.text_document.uri.clone();
        let work = move |cx: &Context| Some(features::rename(cx, &params));
        let Some(renamed) = self.read_model(uri, Scope::Plans, work).await? else { return Ok(None) };
        let renamed = renamed.map_err(refusal)?;
        if let Some((home, renaming)) = renamed.renaming {
            self.session.post(move |session| session.note_rename(&home, &renaming));
        }
        Ok(Some(renamed.edit))
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        let uri = params.text_document.uri.clone();
        self.read_model(uri, Scope::Model, move |cx| features::document_symbols(cx, params.clone())).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        let work = Arc::new(move |cx: &Context| features::workspace_symbols(cx, &params.query));
        self.session.call(move |session, reply| session.search_workspace(work, reply)).await.map(Some)
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        let uri = params.text_document.uri.clone();
        self.read_model(uri, Scope::Model, move |cx| features::folding_ranges(cx, params.clone())).await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        let uri = params.text_document.uri.clone();
        self.read_model(uri, Scope::Model, move |cx| features::selection_ranges(cx, params.clone())).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        let work = |cx: &Context| Some(features::semantic_tokens(cx, None).into());
        self.read_model(params.text_document.uri, Scope::Model, work).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let work = move |cx: &Context| Some(features::semantic_tokens(cx, Some(params.range)).into());
        self.read_model(params.text_document.uri, Scope::Model, work).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let work = move |cx: &Context| features::formatting(cx, None, params.options.clone());
        self.read_model(params.text_document.uri, Scope::Model, work).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let work = move |cx: &Context| features::formatting(cx, Some(params.range), params.options.clone());
        self.read_model(params.text_document.uri, Scope::Model, work).await
    }
}
