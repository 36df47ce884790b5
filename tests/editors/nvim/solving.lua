-- The plugin with the real server: from a mistake to a schedule, and the ways in which a solve ends.

local Editor = require('editor')

local KILN = { ['kiln.anml'] = Editor.read('examples', 'kiln.anml') }
local ENDLESS = { ['endless.anml'] = Editor.read('tests', 'editors', 'models', 'endless.anml') }

local SUMMARY = 'makespan [%d.]+, .*5 steps'
local GLAZE_HINT = 'action glaze%(Pot p%) {%s+%S.*%d'
local ERRORS = '#vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })'

local function solved(start, files)
  local editor = start(files or KILN, 'kiln.anml')
  editor:type(':AnmlSolve<CR>')
  editor:see(SUMMARY)
  return editor
end

local function await_line(editor, name, text)
  editor:await(('vim.fn.expand("%%:t") == %q and vim.startswith(vim.fn.getline("."), %q)'):format(name, text))
end

return function(test)
  test('an error, its mending, hover, Solve, the hints, the chart and a jump', function(start)
    local editor = start({ ['kiln.anml'] = KILN['kiln.anml']:gsub('start %+ 15', 'start + 75') }, 'kiln.anml')
    editor:await(ERRORS .. ' == 1')
    local mistake = editor:lua('return vim.diagnostic.get(0, { severity = 1 })[1]')
    assert(mistake.code == 'point-outside-action', mistake.code)
    assert(mistake.lnum + 1 == editor:eval("search('start + 75')"))

    editor:type('f7r1')
    editor:await('#vim.diagnostic.get(0) == 0')

    editor:type('/action fire<CR>wK')
    editor:see_float('60.*hot := true')

    editor:type('gg:AnmlSolve<CR>')
    editor:see(SUMMARY)
    editor:see(GLAZE_HINT)
    editor:see('%[end%] baked%(vase%);%s+%S.*%d')
    assert(editor:lua('return vim.bo.modified and not vim.lsp.inlay_hint.is_enabled()'))

    editor:type(':AnmlSchedule<CR>')
    editor:see('bake%(vase%)')
    editor:type('/bake(vase)<CR><CR>')
    await_line(editor, 'kiln.anml', 'action bake(')
  end)

  test('a missed preference is marked on its line, and an objective has its value', function(start)
    local editor = start({ ['couriers.anml'] = Editor.read('examples', 'couriers.anml') }, 'couriers.anml')
    editor:type(':AnmlShorten<CR>')
    editor:see('missed weight 2, .*driven 29')
    editor:type('G')
    editor:see('prefer .*1 of 4 missed, at a cost of 2')
    editor:see('minimize driven;.*is 29')
    local marks = 'return vim.inspect(vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, { details = true }))'
    assert(editor:lua(marks):find('AnmlHintMissed'))
    editor:type(':AnmlCancel<CR>:AnmlSchedule<CR>G')
    editor:see('preference delivered%(rope%): missed')
  end)

  test('hints and jumps follow moved lines, turn stale and clear', function(start)
    local editor = solved(start)
    editor:type(':AnmlSchedule<CR>')
    editor:see('glaze%(bowl%)')
    editor:type('<C-W>p5G3O<Esc>')
    editor:see(GLAZE_HINT)
    editor:type('<C-W>p/glaze(bowl)<CR><CR>')
    await_line(editor, 'kiln.anml', 'action glaze(')
    assert(not editor:shows('stale'), editor:screen())

    editor:type(':%s/duration := 18/duration := 17/<CR>')
    editor:see('action glaze.*stale')
    editor:type('u')
    editor:see_no('stale')

    editor:type(':AnmlClear<CR>')
    editor:see_no(GLAZE_HINT)
    editor:see('There is no schedule')
  end)

  test(':AnmlSchedule solves first, and q closes it', function(start)
    local editor = start(KILN, 'kiln.anml')
    editor:type(':AnmlSchedule<CR>')
    editor:see('bake%(vase%)')
    editor:type('q')
    editor:await('vim.fn.winnr("$") == 1')
    editor:type(':AnmlSchedule<CR>')
    editor:see('bake%(vase%)')
  end)

  test('the time axis stays in view when the chart scrolls', function(start)
    local editor = start(KILN, 'kiln.anml')
    editor:type(':AnmlSchedule<CR>')
    editor:see('bake%(vase%)')
    local axis = assert(editor:screen():match('\n([^\n]*10 [^\n]*20 [^\n]*30 [^\n]*\n)'))
    editor:type('/bake(vase)<CR>zt')
    editor:see_no('Enter: go to the source')
    assert(editor:screen():find('\n' .. axis, 1, true), editor:screen())
  end)

  test('a jump opens the domain, which then has its hints', function(start)
    local domain, problem = KILN['kiln.anml']:match('^(.*\n)(baking_time%(bowl%).*)$')
    local editor = start({ ['domain.anml'] = domain, ['problem.anml'] = problem }, 'problem.anml')
    editor:type(':AnmlSchedule<CR>')
    editor:see('glaze%(bowl%)')
    editor:type('/glaze(bowl)<CR><CR>')
    await_line(editor, 'domain.anml', 'action glaze(')
    editor:see(GLAZE_HINT)
  end)

  test('the reason for no plan is on the goal, with its chain', function(start)
    local model = KILN['kiln.anml']:gsub('%[end%] baked%(vase%);', '[start + 30] baked(vase);')
    local editor = start({ ['kiln.anml'] = model }, 'kiln.anml')
    editor:type('G:AnmlSolve<CR>')
    editor:hear('[Nn]o plan')
    editor:await('#vim.diagnostic.get(0, { lnum = vim.fn.line(".") - 1 }) > 0')
    editor:type('<C-W>d')
    editor:see_float('line %d+: `bake%(vase%)`')
  end)

  test(':AnmlCancel stops a solve', function(start)
    local editor = start(ENDLESS, 'endless.anml')
    editor:type(':AnmlSolve<CR>')
    editor:await("require('anml').status() ~= ''")
    editor:type(':AnmlCancel<CR>')
    editor:hear('[Cc]ancelled')
    editor:await("require('anml').status() == ''")
  end)

  test('settings apply without a restart', function(start)
    local editor = solved(start, vim.tbl_extend('error', KILN, ENDLESS))
    editor:lua("require('anml').configure({ hints = { schedule = false }, solve = { timeLimit = 0.2 } })")
    editor:see_no(GLAZE_HINT)
    editor:type(':edit endless.anml | AnmlSolve<CR>')
    editor:hear('[Gg]ave up')
  end)

  test('a written block and a saved plan open again, with CRLF', function(start)
    local editor = solved(start, { ['kiln.anml'] = KILN['kiln.anml']:gsub('\n', '\r\n') })
    local before = editor:text()
    editor:type(':AnmlWriteSchedule<CR>')
    editor:await('vim.fn.search("end of schedule", "n") > 0')
    local written = editor:text()
    assert(vim.startswith(written, before) and not written:find('\r'), written)
    editor:type('u')
    editor:await('vim.fn.search("end of schedule", "n") == 0')
    assert(editor:text() == before)

    editor:type('<C-R>:write | AnmlSavePlan<CR>')
    editor:await('vim.bo.filetype == "anmlplan"')
    editor:type(':set fileformat=dos | write | %bwipeout | edit kiln.plan | AnmlSchedule<CR>')
    editor:await('vim.bo.filetype == "anmlschedule" and vim.fn.search("bake(vase)", "n") > 0')
    editor:type('q:g/fire/delete<CR>')
    editor:await(ERRORS .. ' > 0')

    editor:type(':edit! kiln.anml | %s/duration := 18/duration := 17/<CR>')
    editor:await('vim.iter(vim.diagnostic.get(0)):any(function(found) return found.code == "stale-schedule" end)')
    editor:type('u')
    editor:await('#vim.diagnostic.get(0) == 0')
  end)

  test('g:anml_verbose puts the phases in the log', function(start)
    local editor = start(KILN, 'kiln.anml', { init = 'vim.g.anml_verbose = true' })
    editor:type(':AnmlSolve<CR>')
    editor:see(SUMMARY)
    editor:await("table.concat(vim.fn.readfile(vim.lsp.log.get_filename())):find('phase=solving elapsed_ms=')")
  end)

  test('a crash is explained, and the next Solve starts the server again', function(start)
    local editor = solved(start)
    local children = editor:lua('return vim.api.nvim_get_proc_children(vim.fn.getpid())')
    assert(#children == 1, vim.inspect(children))
    vim.uv.kill(children[1], 'sigkill')
    editor:hear('the server crashed%. :edit or :AnmlSolve')
    editor:see_no(GLAZE_HINT)
    editor:type(':AnmlSolve<CR>')
    editor:see(GLAZE_HINT)
  end)
end
