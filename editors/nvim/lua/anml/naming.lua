-- Follows a buffer to a new name. Neovim tells a server of one only when the buffer is next written.

local server = require('anml.server')

local M = {}

---Closes the document while it still has its old name.
---@param bufnr integer
function M.before(bufnr)
  for _, client in ipairs(vim.lsp.get_clients({ name = 'anml', bufnr = bufnr })) do
    vim.lsp.buf_detach_client(bufnr, client.id)
  end
end

---@param bufnr integer
function M.after(bufnr)
  local is_attached = vim.lsp.get_clients({ name = 'anml', bufnr = bufnr })[1] ~= nil
  if vim.bo[bufnr].filetype == '' then
    -- This starts the server too.
    vim.bo[bufnr].filetype = 'anml'
  elseif server.is_enabled() and not server.missing() and not is_attached then
    server.start(bufnr)
  end
end

return M
