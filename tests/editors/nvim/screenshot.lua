-- Solves the model on standard input and prints Neovim's screen as HTML: `screenshot.lua NAME light|dark`.

package.path = vim.fs.dirname(debug.getinfo(1, 'S').source:sub(2)) .. '/?.lua;' .. package.path
local Editor = require('editor')

local editor = Editor.start({ [arg[1]] = io.read('*a') }, arg[1])
editor:lua('vim.o.termguicolors, vim.o.background, vim.o.lines = true, ..., 50', arg[2])
-- Neovim records cells' colours in full only once it has been asked for one.
editor:lua('vim.api.nvim__inspect_cell(1, 0, 0)')
editor:type(':AnmlSchedule<CR>')
editor:await('vim.bo.filetype == "anmlschedule" and vim.fn.line("$") > 1')
vim.wait(1000)
if editor:eval('line("$")') > 100 then
  editor:type('100Gzz')
end
io.write(editor:lua([[
  vim.cmd('redraw!')
  local normal = vim.api.nvim_get_hl(0, { name = 'Normal' })
  local html = { '<pre style="display: inline-block; font: 13px/15px monospace">' }
  for row = 0, vim.o.lines - 1 do
    for column = 0, vim.o.columns - 1 do
      local text, look = unpack(vim.api.nvim__inspect_cell(1, row, column))
      local fg, bg = look.foreground or normal.fg, look.background or normal.bg
      local style = ('display: inline-block; width: 8px; color: #%06x; background: #%06x'):format(fg, bg)
      local weight = look.bold and 'bold' or 'normal'
      text = text:gsub('[<&]', { ['<'] = '&lt;', ['&'] = '&amp;' })
      table.insert(html, ('<span style="%s; font-weight: %s">%s</span>'):format(style, weight, text))
    end
    table.insert(html, '\n')
  end
  return table.concat(html) .. '</pre>'
]]))
editor:stop()
