-- Tells the user something without a "Press ENTER" prompt, which any message that overflows the command line causes.

local M = {}

local PREFIX = 'anml: '

---The start of a message that fits the command line.
---@param message string
---@return string
function M.fit(message)
  local text = PREFIX .. message:gsub('%s+', ' ')
  local room = math.max(2, vim.v.echospace)
  if vim.fn.strdisplaywidth(text) <= room then
    return text
  end
  text = vim.fn.strcharpart(text, 0, room)
  while vim.fn.strdisplaywidth(text .. '…') > room and text ~= '' do
    text = vim.fn.strcharpart(text, 0, vim.fn.strchars(text) - 1)
  end
  return text .. '…'
end

---Opens a float that closes when the cursor moves.
---@param lines string[]
---@param title string
function M.float(lines, title)
  local options = { border = 'rounded', title = ' ' .. title .. ' ', max_width = 72 }
  local _, winid = vim.lsp.util.open_floating_preview(lines, '', options)
  vim.wo[winid].linebreak = true
  vim.api.nvim_win_set_height(winid, vim.api.nvim_win_text_height(winid, {}).all)
end

---A message that has to be cut also opens whole, in a float that closes when the cursor moves.
---@param message string
---@param level? integer an error by default
function M.show(message, level)
  local line = M.fit(message)
  if line ~= PREFIX .. message and vim.fn.getcmdwintype() == '' then
    M.float(vim.split(message, '\n'), 'anml')
  end
  -- Two messages with no redraw between them also prompt.
  vim.cmd.redraw()
  vim.notify(line, level or vim.log.levels.ERROR)
end

---@param params lsp.ShowMessageParams
function M.show_from_server(params)
  local levels = vim.log.levels
  M.show(params.message, ({ levels.ERROR, levels.WARN })[params.type] or levels.INFO)
end

return M
