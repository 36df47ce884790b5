-- :checkhealth anml

local parser = require('anml.parser')
local server = require('anml.server')

local M = {}

local function check_server()
  vim.health.start('Language server')
  local advice, cmd = server.missing(), vim.lsp.config.anml.cmd
  if advice then
    return vim.health.error(advice)
  end
  if type(cmd) == 'table' then
    local ran, result = pcall(function()
      return vim.system({ cmd[1], '--version' }, { text = true }):wait(30000)
    end)
    if ran and result.code == 0 and vim.startswith(result.stdout, 'anml ') then
      vim.health.ok(('%s at %s'):format(vim.trim(result.stdout), vim.fn.exepath(cmd[1])))
    else
      vim.health.error(('`%s --version` does not answer as anml does'):format(cmd[1]), 'See :help anml-server')
    end
  end
  vim.health.info(('Servers running: %d'):format(#vim.lsp.get_clients({ name = 'anml' })))
  vim.health.info('Log: ' .. vim.lsp.log.get_filename())
end

local function check_parser()
  vim.health.start('Tree-sitter parser (optional)')
  local library = parser.installed()
  local remedy = parser.compiler() and 'Run :AnmlBuildParser' or 'Install a C compiler, then run :AnmlBuildParser'
  if not library then
    return vim.health.info('Not installed, so the syntax file does the highlighting. ' .. remedy)
  end
  local loaded, query = pcall(vim.treesitter.query.get, 'anml', 'highlights')
  if not loaded or not query then
    vim.health.error(('%s or its queries do not load: %s'):format(library, query or 'no highlights.scm'), remedy)
  elseif parser.is_outdated() then
    vim.health.warn(library .. ' is older than the grammar', remedy)
  else
    vim.health.ok(library)
  end
end

function M.check()
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('This plugin needs Neovim 0.11 or later')
  end
  check_server()
  check_parser()
end

return M
