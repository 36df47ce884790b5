-- What the plugin does without a server: highlighting, comments, indentation, help and health.

local Editor = require('editor')

local KILN = { ['kiln.anml'] = Editor.read('examples', 'kiln.anml') }

local INDENTED = [[
action move(Robot r,
   Place to) {
   // A brace in a comment { opens nothing.
   [all] {
      /* nor } here */
      ready(r) and
         near(r, to);
   };
   when [start] wet {
      [end] dirty := true;
   } else {
      [end] dirty := false;
   };
   (start, end] { lit; };
};
action rest()
{
   duration := 1;
};
[end] done;]]

local function same(actual, expected)
  assert(vim.deep_equal(actual, expected), ('expected\n%s\ngot\n%s'):format(vim.inspect(expected), vim.inspect(actual)))
end

return function(test)
  test('a model is highlighted at once', function(start)
    local editor = start(KILN, 'kiln.anml')
    local function group_at(pattern)
      return editor:eval(("[search('%s'), synIDattr(synID(line('.'), col('.'), 1), 'name')][1]"):format(pattern))
    end
    same(editor:eval('&filetype'), 'anml')
    same(group_at('^action'), 'anmlDeclaration')
    same(group_at('fire()'), 'anmlAction')
    same(group_at('start + 15'), 'anmlTime')
    same(group_at(':decrease'), 'anmlWordOperator')
    same(group_at('^//'), 'anmlComment')
  end)

  test('gcc comments a line', function(start)
    local editor = start({ ['a.anml'] = 'type T;\n' }, 'a.anml')
    editor:type('gcc')
    editor:see('// type T;')
  end)

  test('= and typing indent by braces', function(start)
    local editor = start({ ['a.anml'] = INDENTED:gsub('\n +', '\n') }, 'a.anml')
    editor:lua("vim.cmd('silent normal! gg=G')")
    same(editor:text(), INDENTED)
    editor:type('ggcGaction a() {<CR>duration := 1;<CR>};<Esc>')
    editor:see('^%S*%s?%s?};')
    same(editor:text(), 'action a() {\n   duration := 1;\n};')
  end)

  test(':AnmlBuildParser turns tree-sitter on, and every query loads', function(start)
    local editor = start(KILN, 'kiln.anml')
    editor:type(':AnmlBuildParser<CR>')
    editor:hear('the parser is installed')
    editor:await('vim.treesitter.highlighter.active[vim.api.nvim_get_current_buf()]')
    same(editor:lua('return vim.treesitter.get_parser():parse()[1]:root():has_error()'), false)
    editor:eval("search('fire()')")
    assert(vim.list_contains(editor:lua('return vim.treesitter.get_captures_at_cursor()'), 'function'))
    for _, query in ipairs({ 'highlights', 'locals', 'folds', 'indents' }) do
      assert(editor:lua("return #vim.treesitter.query.get('anml', ...).captures", query) > 0, query)
    end
    editor:type(':checkhealth anml<CR>')
    editor:see('OK.*parser/anml%.so')
  end)

  test(':help anml opens, its tags are current, and it has every command', function(start)
    local editor = start(KILN, 'kiln.anml')
    local commands = editor:eval("getcompletion('Anml', 'command')")
    editor:type(':help anml<CR>')
    editor:see('anml%.txt')

    local copy = editor.home .. '/doc'
    vim.fn.mkdir(copy)
    assert(vim.uv.fs_copyfile(Editor.project .. '/editors/nvim/doc/anml.txt', copy .. '/anml.txt'))
    vim.cmd.helptags(copy)
    local tags = Editor.read('editors', 'nvim', 'doc', 'tags')
    same(tags, table.concat(vim.fn.readfile(copy .. '/tags'), '\n') .. '\n')
    assert(#commands >= 4)
    for _, command in ipairs(commands) do
      assert(tags:find(':' .. command .. '\t'), command .. ' has no help')
    end
  end)

  test(':checkhealth finds the server', function(start)
    local editor = start(KILN, 'kiln.anml')
    editor:type(':checkhealth anml<CR>')
    editor:see('OK anml %d+%.%d+')
    assert(not editor:shows('ERROR') and not editor:shows('WARNING'), editor:screen())
  end)

  test('a missing server is explained', function(start)
    local editor = start(KILN, 'kiln.anml', { no_server = true })
    editor:hear('`anml` was not found%. Run `cargo install')
    editor:type(':messages clear | AnmlSolve<CR>')
    editor:hear('`anml` was not found')
    editor:type(':checkhealth anml<CR>')
    editor:see('ERROR.*was not found')
  end)

  test('a command in another kind of file says what it needs', function(start)
    local editor = start({ ['notes.txt'] = 'hello\n' }, 'notes.txt')
    editor:type(':AnmlSolve<CR>')
    editor:hear('open a model or a plan first')
  end)
end
