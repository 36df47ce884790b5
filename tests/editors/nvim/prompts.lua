-- No outcome of a solve stops Neovim at "Press ENTER". These tests read the screen of a small terminal.

local Editor = require('editor')

local KILN = Editor.read('examples', 'kiln.anml')
local ENDLESS = Editor.read('tests', 'editors', 'models', 'endless.anml')

local HASTY = "vim.lsp.config('anml', { settings = { anml = { solve = { timeLimit = 1 } } } })"

local FAILURES = {
  { name = 'no plan', says = 'No plan exists', model = KILN:gsub('%[end%] baked%(vase%)', '[start + 30] baked(vase)') },
  { name = 'a mistake', says = 'Cannot solve', model = KILN:gsub('start %+ 15', 'start + 75') },
  { name = 'wide letters', says = 'Cannot solve', model = '[end] ' .. ('窯'):rep(40) .. ';' },
  { name = 'a time limit', says = 'The planner gave up', model = ENDLESS, init = HASTY },
}

return function(test)
  for _, failure in ipairs(FAILURES) do
    test('a failed solve needs no key press: ' .. failure.name, function(start)
      local editor = start({ ['a.anml'] = failure.model }, 'a.anml', { terminal = true, init = failure.init })
      editor:type(':AnmlSolve<CR>')
      editor:see('anml: ' .. failure.says)
      assert(not editor:is_blocked() and not editor:shows('Press ENTER'), editor:screen())
    end)
  end

  test('a message that was cut shows whole until the cursor moves', function(start)
    local name = ('long_'):rep(12) .. 'tail'
    local editor = start({ ['a.anml'] = '// anml: domain ' .. name .. '\n\n' }, 'a.anml', { terminal = true })
    editor:type(':AnmlSolve<CR>')
    editor:see('^anml: Cannot solve.*…')
    editor:see('│.*cannot')
    editor:type('j')
    editor:see_no('│')
  end)
end
