-- How Neovim starts and talks to the language server. Override any field with `vim.lsp.config('anml', { ... })`.

---@type vim.lsp.Config
return {
  cmd = { require('anml.server').find(), 'lsp' },
  filetypes = { 'anml', 'anmlplan' },
  root_markers = { '.git' },
  get_language_id = function(_, filetype)
    return filetype == 'anmlplan' and 'anml-plan' or 'anml'
  end,
  capabilities = { experimental = { anml = { notifications = true, chart = true, scheduleHints = true } } },
  handlers = {
    ['textDocument/publishDiagnostics'] = function(failure, published, context)
      if vim.fn.has('nvim-0.12') == 0 then
        require('anml.diagnostics').spell_out(published)
      end
      vim.lsp.handlers['textDocument/publishDiagnostics'](failure, published, context)
    end,
    ['anml/status'] = function(_, status, context)
      require('anml.status').update(status, context.client_id)
    end,
    ['anml/schedule'] = function(_, change, context)
      require('anml.schedules').update(change, context.client_id)
    end,
    ['anml/showChart'] = function(_, schedule)
      require('anml.schedules').open_chart(vim.uri_to_bufnr(schedule.uri))
    end,
  },
  on_exit = function(code, signal, client_id)
    vim.schedule(function()
      require('anml.status').forget(client_id)
      require('anml.schedules').forget(client_id)
      require('anml.server').explain_exit(code, signal)
    end)
  end,
}
