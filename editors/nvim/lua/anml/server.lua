-- Finds the language server, runs its commands, and says what to do when it is missing or has crashed.

local messages = require('anml.messages')
local paths = require('anml.paths')

local M = {}

local SIGTERM = 15

---The program on PATH, or else where `cargo install` or `cargo build --release` puts it.
---@return string
function M.find()
  local cargo_home = vim.env.CARGO_HOME or vim.fs.normalize('~/.cargo')
  local places = { 'anml', vim.fs.joinpath(cargo_home, 'bin', 'anml'), paths.in_checkout('target', 'release', 'anml') }
  return vim.iter(places):find(function(program)
    return vim.fn.executable(program) == 1
  end) or 'anml'
end

---What is wrong and how to mend it, if the configured program is not there.
---@return string?
function M.missing()
  local cmd = vim.lsp.config.anml.cmd
  if type(cmd) ~= 'table' or vim.fn.executable(cmd[1]) == 1 then
    return nil
  end
  return ('the server `%s` was not found. Run `cargo install --locked --path %s`, or see :help anml-server.'):format(
    cmd[1],
    paths.in_checkout('server')
  )
end

---@return boolean
function M.is_enabled()
  -- `is_enabled` came with 0.11.2.
  return not vim.lsp.is_enabled or vim.lsp.is_enabled('anml')
end

local has_warned = false

---Neovim itself only writes a missing server to its log.
function M.warn_if_missing()
  local advice = not has_warned and M.is_enabled() and M.missing()
  if advice then
    has_warned = true
    vim.schedule(function()
      messages.show(advice, vim.log.levels.WARN)
    end)
  end
end

---@param code integer
---@param signal integer
function M.explain_exit(code, signal)
  if (code ~= 0 or (signal ~= 0 and signal ~= SIGTERM)) and vim.v.exiting == vim.NIL then
    messages.show('the server crashed. :edit or :AnmlSolve starts it again, and :checkhealth anml shows its log.')
  end
end

---@param bufnr integer
---@return string?
function M.root(bufnr)
  local markers = vim.lsp.config.anml.root_markers
  return markers and vim.fs.root(bufnr, markers)
end

---Attaches the buffer to its server, which starts unless it runs.
---@param bufnr integer
function M.start(bufnr)
  local config = vim.deepcopy(vim.lsp.config.anml)
  if type(config.root_dir) ~= 'string' then
    config.root_dir = M.root(bufnr)
  end
  vim.lsp.start(config, { bufnr = bufnr })
end

---Calls `use` with the buffer's client, starting the server and waiting for it if need be.
---@param bufnr integer
---@param use fun(client: vim.lsp.Client)
local function with_client(bufnr, use)
  local client = vim.lsp.get_clients({ name = 'anml', bufnr = bufnr })[1]
  if client then
    return use(client)
  end
  local config = vim.lsp.config.anml
  if not vim.api.nvim_buf_is_loaded(bufnr) or not vim.list_contains(config.filetypes, vim.bo[bufnr].filetype) then
    return messages.show('open a model or a plan first.')
  end
  local advice = M.missing()
  if advice then
    return messages.show(advice)
  end
  vim.api.nvim_create_autocmd('LspAttach', {
    group = vim.api.nvim_create_augroup('anml.waiting', {}),
    buffer = bufnr,
    callback = function(event)
      local attached = vim.lsp.get_client_by_id(event.data.client_id)
      if attached and attached.name == 'anml' then
        use(attached)
        return true
      end
    end,
  })
  M.start(bufnr)
end

---Runs a command of docs/protocol.md on a buffer's model.
---@param bufnr integer
---@param command string
---@param options? table|string the command's second argument
---@param done? fun(result: any, client: vim.lsp.Client)
function M.execute(bufnr, command, options, done)
  local filetype = vim.bo[bufnr].filetype
  if vim.api.nvim_buf_get_name(bufnr) == '' and vim.list_contains({ '', 'anml', 'anmlplan' }, filetype) then
    local name = filetype == 'anmlplan' and 'model.plan' or 'model.anml'
    return messages.show(('give this buffer a name first, as with :file %s'):format(name))
  end
  with_client(bufnr, function(client)
    local params = { command = command, arguments = { vim.uri_from_bufnr(bufnr), options } }
    client:request('workspace/executeCommand', params, function(failure, result)
      if failure then
        messages.show(failure.message)
      elseif done then
        done(result, client)
      end
    end, bufnr)
  end)
end

return M
