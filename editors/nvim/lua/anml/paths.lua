-- Where the plugin's own checkout is.

local M = {}

---A path in the checkout. Links are followed, since a plain package is a link to `editors/nvim`.
---@param ... string
---@return string
function M.in_checkout(...)
  local file = debug.getinfo(1, 'S').source:sub(2)
  local folder = vim.fs.dirname(vim.fs.normalize(vim.uv.fs_realpath(file) or file))
  return vim.fs.normalize(vim.fs.joinpath(folder, '..', '..', '..', '..', ...))
end

return M
