-- Finds the language server, runs its commands, and says what to do when it is missing or has crashed.

local paths = require('anml.paths')

local M = {}

local SIGTERM = 15

---@param message string
---@param level? integer
function M.notify(message, level)
  vim.notify('anml: ' .. message, level or vim.log.levels.ERROR)
end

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

---Neovim itself only writes a missing server to its log.
function M.warn_if_missing()
  -- `is_enabled` came with 0.11.2.
  local turned_off = vim.lsp.is_enabled and not vim.lsp.is_enabled('anml')
  local advice = not turned_off and M.missing()
  if advice then
    vim.schedule(function()
      vim.notify_once('anml: ' .. advice, vim.log.levels.WARN)
    end)
  end
end

---@param code integer
---@param signal integer
function M.explain_exit(code, signal)
  if (code ~= 0 or (signal ~= 0 and signal ~= SIGTERM)) and vim.v.exiting == vim.NIL then
    M.notify('the server crashed. :edit or :AnmlSolve starts it again, and :checkhealth anml shows where its log is.')
  end
end

---Calls `use` with the buffer's client, starting the server and waiting for it if need be.
---@param bufnr integer
---@param use fun(client: vim.lsp.Client)
local function with_client(bufnr, use)
  local client = vim.lsp.get_clients({ name = 'anml', bufnr = bufnr })[1]
  if client then
    return use(client)
  end
  local config = vim.deepcopy(vim.lsp.config.anml)
  if not vim.api.nvim_buf_is_loaded(bufnr) or not vim.list_contains(config.filetypes, vim.bo[bufnr].filetype) then
    return M.notify('open a model or a plan first.')
  end
  local advice = M.missing()
  if advice then
    return M.notify(advice)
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
  if type(config.root_dir) ~= 'string' then
    config.root_dir = config.root_markers and vim.fs.root(bufnr, config.root_markers)
  end
  vim.lsp.start(config, { bufnr = bufnr })
end

---Runs a command of docs/protocol.md on a buffer's model.
---@param bufnr integer
---@param command string
---@param options? table the command's second argument
---@param done? fun(result: any, client: vim.lsp.Client)
function M.execute(bufnr, command, options, done)
  if vim.api.nvim_buf_get_name(bufnr) == '' and vim.bo[bufnr].filetype == 'anml' then
    return M.notify('give this buffer a name first, as with :file model.anml.')
  end
  with_client(bufnr, function(client)
    local params = { command = command, arguments = { vim.uri_from_bufnr(bufnr), options } }
    client:request('workspace/executeCommand', params, function(failure, result)
      if failure then
        M.notify(failure.message)
      elseif done then
        done(result, client)
      end
    end, bufnr)
  end)
end

return M
