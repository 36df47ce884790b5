-- What a modeller does with a schedule: edits the model, asks why, comes back another day, and hands it over.

local Editor = require('editor')

local THEATRE = Editor.read('tests', 'editors', 'models', 'theatre.anml')
local KILN = Editor.read('examples', 'kiln.anml')

-- The schedule in its block is valid, and not the best.
local SLOW = [[
fluent boolean done := false;
[end] done;
action slow() { duration := 9; [end] done := true; };
action quick() { duration := 2; [end] done := true; };
// anml schedule v1, model 0
//   0: slow() [9]
]]
local STILL = "vim.lsp.config('anml', { settings = { anml = { solve = { improveSeconds = 0, timeLimit = 600 } } } })"

---The makespan that the hints show, unless they are stale.
---@param editor Editor
---@return number?
local function makespan(editor)
  return not editor:shows('stale') and tonumber(editor:screen():match('makespan ([%d.]+), [^\n]*steps')) or nil
end

---@param editor Editor
---@return string
local function line(editor)
  return editor:eval('getline(".")')
end

return function(test)
  test('faster cleaning costs nothing, and the schedule is there after a restart', function(start)
    local editor = start({ ['theatre.anml'] = THEATRE }, 'theatre.anml', { init = STILL })
    editor:type(':AnmlShorten<CR>')
    editor:wait('a makespan of 295', function()
      return (makespan(editor) or math.huge) < 296
    end)
    editor:type(':AnmlCancel<CR>')
    editor:await("require('anml').status() == ''")
    local best = makespan(editor)

    editor:type('/action clean_theatre<CR>j<C-X>gg')
    editor:see('stale: makespan')
    editor:type(':AnmlSolve<CR>')
    editor:see('makespan .*; %d+ steps? %a+')
    local after = makespan(editor)
    assert(after <= best, editor:screen())
    editor:type(':AnmlChanges<CR>')
    editor:see_float('clean_theatre%(th1%)  [%d.]+–[%d.]+ → ')

    editor:type('j:write<CR>')
    editor:await('not vim.bo.modified')
    editor:restart()
    editor:see('makespan')
    assert(makespan(editor) == after, editor:screen())
  end)

  test('the schedule goes on improving after Solve has answered', function(start)
    local editor = start({ ['a.anml'] = SLOW }, 'a.anml')
    editor:type(':AnmlSolve<CR>')
    editor:hear('Solved: makespan 9.*Solved: makespan 2')
    editor:see('makespan 9 → 2')
  end)

  test('Solve keeps the last schedule, and solving afresh drops it', function(start)
    local editor = start({ ['a.anml'] = SLOW }, 'a.anml', { init = STILL })
    editor:type(':AnmlSolve<CR>')
    editor:hear('Solved: makespan 9')
    editor:type(':AnmlSolveAfresh<CR>')
    editor:see('makespan 9 → 2')
  end)

  test('the chart has lanes, says why a step waits, and follows the chain back', function(start)
    local editor = start({ ['theatre.anml'] = THEATRE }, 'theatre.anml', { init = STILL })
    editor:type(':AnmlSchedule<CR>')
    editor:see('%d+%%.*cleaners')
    editor:type('ggK')
    editor:hear('put the cursor on a step')

    editor:type('/^ *\\d.*clean_theatre<CR>K')
    editor:see_float('`clean_theatre%(th%d%)` waits .*waits:  theatre.anml:%d+  %[.*cause:  theatre.anml:%d+  %[')
    local cleaning = line(editor)
    editor:type('w')
    editor:see_float('^`operate%(')
    assert(line(editor):find('operate%('), line(editor))
    editor:type('<C-O>')
    editor:await(('vim.fn.getline(".") == %q'):format(cleaning))
    editor:type('gd')
    editor:await('vim.bo.filetype == "anml" and vim.fn.getline("."):find("occupied%(t%) := false")')
  end)

  test('the chart of a plan follows its edits, and says why it is invalid', function(start)
    local model = 'fluent boolean done := false;\naction work() { duration := 9; [end] done := true; };\n[end] done;\n'
    local editor = start({ ['a.anml'] = model, ['a.plan'] = '0: work() [9]\n' }, 'a.plan')
    editor:type(':AnmlSchedule<CR>')
    editor:see('1 step, makespan 9')
    editor:type('<C-W>pr3')
    editor:see('1 step, makespan 12')
    editor:type('f9r8')
    editor:see('This plan is not valid')
    editor:type('u')
    editor:see('1 step, makespan 12')
  end)

  test("a failed solve puts its reason in the place of another model's chart", function(start)
    local late = KILN:gsub('%[end%] baked%(vase%);', '[start + 30] baked(vase);')
    local editor = start({ ['kiln.anml'] = KILN, ['late.anml'] = late }, 'kiln.anml')
    editor:type(':AnmlSchedule<CR>')
    editor:see('━')
    editor:type('<C-W>p:edit late.anml | AnmlSolve<CR>')
    editor:see('^No plan exists$')
    editor:see_no('━')
  end)

  test(':AnmlExport saves a table and a page', function(start)
    local editor = start({ ['kiln.anml'] = KILN }, 'kiln.anml', { init = STILL })
    editor:type(':AnmlSolve<CR>')
    editor:hear('Solved')
    for format, expected in pairs({ csv = 'bake', html = '<html' }) do
      editor:type(':AnmlExport ' .. format .. '<CR>')
      editor:hear('Saved kiln%.' .. format)
      assert(table.concat(vim.fn.readfile(editor.folder .. '/kiln.' .. format)):find(expected))
    end
    editor:type(':AnmlExport pdf<CR>')
    editor:hear('csv')
  end)
end
