-- Buffer settings for models.

if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = 1

vim.bo.commentstring = '// %s'
vim.bo.comments = 's1:/*,mb:*,ex:*/,://'
vim.opt_local.formatoptions:remove('t')
vim.opt_local.formatoptions:append('croql')
vim.b.undo_ftplugin = 'setlocal commentstring< comments< formatoptions< | lua vim.treesitter.stop()'

-- The formatter's own style. EditorConfig and the user's ftplugin come later, and win.
if vim.g.anml_recommended_style ~= false and vim.g.anml_recommended_style ~= 0 then
  vim.bo.expandtab = true
  vim.bo.shiftwidth = 3
  vim.bo.softtabstop = -1
  vim.b.undo_ftplugin = 'setlocal expandtab< shiftwidth< softtabstop< | ' .. vim.b.undo_ftplugin
end

require('anml.parser').highlight(vim.api.nvim_get_current_buf())
require('anml.server').warn_if_missing()
