-- Builds the checkout's tree-sitter parser, and uses it where it is installed.

local messages = require('anml.messages')
local paths = require('anml.paths')

local M = {}

M.COMPILERS = { 'cc', 'gcc', 'clang' }

---@return string?
function M.compiler()
  return vim.iter({ vim.env.CC or '', unpack(M.COMPILERS) }):find(function(name)
    return vim.fn.executable(name) == 1
  end)
end

---@param ... string
---@return string
local function in_site(...)
  return vim.fs.joinpath(vim.fn.stdpath('data'), 'site', ...)
end

---@return string? library
function M.installed()
  return vim.api.nvim_get_runtime_file('parser/anml.*', false)[1]
end

---@return boolean
function M.is_outdated()
  local library, source = M.installed(), paths.in_checkout('tree-sitter-anml', 'src', 'parser.c')
  return library ~= nil and vim.fn.getftime(library) < vim.fn.getftime(source)
end

---Highlights with tree-sitter if the parser is installed. Otherwise the syntax file goes on doing it.
---@param bufnr integer
function M.highlight(bufnr)
  if M.installed() and vim.api.nvim_get_runtime_file('queries/anml/highlights.scm', false)[1] then
    local started, failure = pcall(vim.treesitter.start, bufnr, 'anml')
    if not started then
      vim.notify_once(('anml: run :AnmlBuildParser again. The parser fails: %s'):format(failure), vim.log.levels.WARN)
    end
  end
end

---@param grammar string
---@return string? failure
local function compile(grammar)
  local compiler, src = M.compiler(), vim.fs.joinpath(grammar, 'src')
  local sources = vim.fs.find({ 'parser.c', 'scanner.c' }, { path = src, limit = 2 })
  if #sources == 0 then
    return ('the grammar is not at %s. Install the plugin from a whole checkout.'):format(grammar)
  elseif not compiler then
    return ('no C compiler was found. Install one of %s, or set $CC.'):format(table.concat(M.COMPILERS, ', '))
  end

  vim.fn.mkdir(in_site('parser'), 'p')
  -- Other instances of Neovim may have the old library mapped, so it is replaced and not written over.
  local fresh = in_site('parser', 'new-anml.tmp')
  local command = { compiler, '-O2', '-shared', '-I', src, '-o', fresh, unpack(sources) }
  if vim.fn.has('win32') == 0 then
    table.insert(command, '-fPIC')
  end
  local result = vim.system(command, { text = true }):wait()
  if result.code ~= 0 then
    return ('%s failed:\n%s'):format(compiler, result.stderr)
  end
  return select(2, vim.uv.fs_rename(fresh, in_site('parser', 'anml.so')))
end

---Installs the parser and its queries together, so that they always match.
function M.build()
  local grammar = paths.in_checkout('tree-sitter-anml')
  local was_installed = M.installed() ~= nil
  local failure = compile(grammar)
  if failure then
    return messages.show(failure)
  end
  vim.fn.mkdir(in_site('queries', 'anml'), 'p')
  for name in vim.fs.dir(vim.fs.joinpath(grammar, 'queries')) do
    assert(vim.uv.fs_copyfile(vim.fs.joinpath(grammar, 'queries', name), in_site('queries', 'anml', name)))
  end
  if was_installed then
    return messages.show('the parser is rebuilt. Restart Neovim to use it.', vim.log.levels.INFO)
  end

  -- Neovim caches which runtime folders exist; setting the option makes it look again.
  vim.o.runtimepath = vim.o.runtimepath
  for _, bufnr in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[bufnr].filetype == 'anml' and vim.api.nvim_buf_is_loaded(bufnr) then
      M.highlight(bufnr)
    end
  end
  messages.show('the parser is installed.', vim.log.levels.INFO)
end

return M
