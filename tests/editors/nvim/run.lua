-- Runs the Neovim tests: `nvim --headless --clean -l run.lua [PATTERN]`, with the server's path in $ANML.

local here = vim.fs.dirname(debug.getinfo(1, 'S').source:sub(2))
package.path = here .. '/?.lua;' .. package.path
local Editor = require('editor')

local passed, failed = 0, 0

local function test(name, body)
  if not name:find(arg[1] or '') then
    return
  end
  local editor
  local ok, failure = xpcall(function()
    body(function(...)
      editor = Editor.start(...)
      return editor
    end)
    -- An error in a callback only shows as a message.
    local messages = editor and editor:messages() or ''
    assert(not messages:find('stack traceback') and not messages:find('E%d+:'), messages)
  end, debug.traceback)
  if editor then
    editor:stop()
  end
  passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
  io.write(ok and 'ok      ' or 'FAILED  ', name, '\n', ok and '' or failure .. '\n')
  io.flush()
end

for _, suite in ipairs({ 'editing', 'solving', 'questions', 'files', 'prompts' }) do
  require(suite)(test)
end
io.write(('neovim: %d passed, %d failed\n'):format(passed, failed))
vim.cmd.cquit({ count = (failed > 0 or passed == 0) and 1 or 0 })
