-- Neovim 0.11 does not show a diagnostic's related places, and they hold the reason why there is no plan.

local M = {}

---Lists the related places under each message.
---@param published lsp.PublishDiagnosticsParams
function M.spell_out(published)
  for _, diagnostic in ipairs(published.diagnostics) do
    local lines = { diagnostic.message }
    for _, related in ipairs(diagnostic.relatedInformation or {}) do
      local uri, line = related.location.uri, related.location.range.start.line + 1
      local file = uri == published.uri and 'line ' or vim.fs.basename(vim.uri_to_fname(uri)) .. ':'
      table.insert(lines, ('  %s%d: %s'):format(file, line, related.message))
    end
    diagnostic.message = table.concat(lines, '\n')
  end
end

return M
