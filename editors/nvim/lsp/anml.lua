-- How Neovim starts and talks to the language server. Override any field with `vim.lsp.config('anml', { ... })`.

local server = require('anml.server')

local is_verbose = vim.g.anml_verbose == true or vim.g.anml_verbose == 1

---@type vim.lsp.Config
return {
  cmd = { server.find(), 'lsp', is_verbose and '--verbose' or nil },
  filetypes = { 'anml', 'anmlplan' },
  root_markers = { '.git' },
  -- Neovim gives all buffers without a name one URI, so they wait until they have one.
  root_dir = function(bufnr, start)
    if vim.api.nvim_buf_get_name(bufnr) ~= '' then
      start(server.root(bufnr))
    end
  end,
  get_language_id = function(_, filetype)
    return filetype == 'anmlplan' and 'anml-plan' or 'anml'
  end,
  capabilities = {
    experimental = { anml = { notifications = true, chart = true, scheduleHints = true, plans = true } },
  },
  handlers = {
    ['textDocument/publishDiagnostics'] = function(failure, published, context)
      if vim.fn.has('nvim-0.12') == 0 then
        require('anml.diagnostics').spell_out(published)
      end
      vim.lsp.handlers['textDocument/publishDiagnostics'](failure, published, context)
    end,
    ['window/showMessage'] = function(_, params)
      require('anml.messages').show_from_server(params)
    end,
    ['window/logMessage'] = function(failure, params, context)
      if params.type ~= vim.lsp.protocol.MessageType.Log then
        return vim.lsp.handlers['window/logMessage'](failure, params, context)
      end
      -- These are the lines of --verbose. By default the log drops all that is below a warning.
      vim.lsp.log.warn('anml', params.message)
    end,
    ['anml/status'] = function(_, status, context)
      require('anml.status').update(status, context.client_id)
    end,
    ['anml/schedule'] = function(_, change, context)
      require('anml.schedules').update(change, context.client_id)
    end,
    ['anml/failure'] = function(_, change)
      require('anml.chart').refresh(change.uri)
    end,
    ['anml/showChart'] = function(_, schedule)
      require('anml.schedules').open_chart(vim.uri_to_bufnr(schedule.uri))
    end,
  },
  on_exit = function(code, signal, client_id)
    vim.schedule(function()
      require('anml.status').forget(client_id)
      require('anml.schedules').forget(client_id)
      server.explain_exit(code, signal)
    end)
  end,
}
