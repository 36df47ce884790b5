-- Buffers and their names: one file by two paths, and a buffer that gets its name late.

local DOMAIN = [[
type Cake;
fluent boolean baked(Cake c) := false;
action bake(Cake c) {
   duration := 30;
   [end] baked(c) := true;
};]]
local PROBLEM = 'instance Cake pie;\n[end] baked(pie);'
local MODEL = DOMAIN .. '\n' .. PROBLEM

local HINT = 'action bake%(Cake c%) {%s+runs 0'
local ATTACHED = "vim.lsp.get_clients({ name = 'anml', bufnr = 0 })[1]"

---Types a line into the domain without saving it, then renames `baked` from a problem in `site`.
---@param editor Editor
local function rename_with_an_unsaved_domain(editor)
  editor:await(ATTACHED)
  editor:type('ggOtype Oven;<Esc>:edit site/problem.anml<CR>')
  editor:await("vim.fn.expand('%:t') == 'problem.anml' and " .. ATTACHED)
  editor:lua("vim.fn.search('baked') vim.lsp.buf.rename('ready')")
  editor:see('%[end%] ready%(pie%);')
  editor:type(':buffer 1<CR>')
  editor:see('type Oven;')
  assert(editor:text() == 'type Oven;\n' .. DOMAIN:gsub('baked', 'ready'), editor:text())
end

---@param editor Editor
local function type_model(editor)
  editor:lua('vim.api.nvim_buf_set_lines(0, 0, -1, true, ...)', vim.split(MODEL, '\n'))
end

return function(test)
  test('rename follows a link to a domain with unsaved text', function(start)
    local files = { ['shared/domain.anml'] = DOMAIN, ['site/problem.anml'] = PROBLEM }
    local links = { ['site/domain.anml'] = '../shared/domain.anml' }
    rename_with_an_unsaved_domain(start(files, 'shared/domain.anml', { links = links }))
  end)

  test('rename follows a hard link to a domain with unsaved text', function(start)
    local editor = start({ ['shared/domain.anml'] = DOMAIN, ['site/problem.anml'] = PROBLEM }, 'shared/domain.anml')
    assert(vim.uv.fs_link(editor.folder .. '/shared/domain.anml', editor.folder .. '/site/domain.anml'))
    rename_with_an_unsaved_domain(editor)
  end)

  for name, steps in pairs({
    [':file'] = { before = ':set filetype=anml<CR>', naming = ':file model.anml<CR>' },
    [':file, with no file type'] = { before = '', naming = ':file model.anml<CR>' },
    [':write'] = { before = ':set filetype=anml<CR>', naming = ':write model.anml<CR>' },
  }) do
    test('a new buffer is solved once it is named by ' .. name, function(start)
      local editor = start({})
      type_model(editor)
      editor:type(steps.before .. ':AnmlSolve<CR>')
      editor:hear('give this buffer a name first, as with :file model%.anml')
      editor:type(steps.naming)
      editor:await(ATTACHED)
      editor:type(':AnmlSolve<CR>')
      editor:see(HINT)
    end)
  end

  for _, command in ipairs({ 'file', 'saveas' }) do
    test(('a model is still followed after :%s'):format(command), function(start)
      local editor = start({ ['old.anml'] = MODEL }, 'old.anml')
      editor:type(':AnmlSolve<CR>')
      editor:see(HINT)
      editor:type((':%s new.anml<CR>'):format(command))
      editor:see_no(HINT)
      editor:type(':%s/30/45/ | AnmlSolve<CR>')
      editor:see(HINT .. '.*45')
      editor:type(':%s/45/long/<CR>')
      editor:await('#vim.diagnostic.get(0) == 1')
    end)
  end
end
