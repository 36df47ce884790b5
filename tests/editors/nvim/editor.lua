-- A real Neovim in a child process, with this plugin installed as a plain package and nothing else.

local PATIENCE_MS = 60000

---@class Editor
---@field home string a scratch folder: the child's home, with its files in `folder`
---@field folder string
---@field channel integer
---@field launch fun()
---@field terminal? { job: integer, bufnr: integer }
local Editor = {}
Editor.__index = Editor

Editor.project = vim.fs.normalize(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2)) .. '/../../../..')

function Editor.read(...)
  return assert(io.open(vim.fs.joinpath(Editor.project, ...), 'rb')):read('*a')
end

---@class EditorOptions
---@field no_server? boolean there is no `anml` to find
---@field links? table<string, string> symbolic links to make, with their targets
---@field init? string the text of init.lua
---@field terminal? boolean run in a terminal of 80 by 24. Only a Neovim with a screen stops for a prompt

---@param path string
---@param text string
local function write(path, text)
  vim.fn.mkdir(vim.fs.dirname(path), 'p')
  local file = assert(io.open(path, 'wb'))
  file:write(text)
  file:close()
end

---@param editor Editor
---@param arguments string[]
---@param job table the options of jobstart()
local function start_in_terminal(editor, arguments, job)
  local socket = editor.home .. '/socket'
  vim.cmd.enew()
  job = vim.tbl_extend('error', job, { term = true, width = 80, height = 24 })
  local command = { vim.v.progpath, '--listen', socket, unpack(arguments) }
  editor.terminal = { job = vim.fn.jobstart(command, job), bufnr = vim.api.nvim_get_current_buf() }
  assert(vim.wait(PATIENCE_MS, function()
    return editor:shows('^~') or editor:shows(' Top$')
  end))
  editor.channel = vim.fn.sockconnect('pipe', socket, { rpc = true })
end

---Writes `files` and opens the one named `first`.
---@param files table<string, string>
---@param first? string
---@param options? EditorOptions
---@return Editor
function Editor.start(files, first, options)
  options = options or {}
  local server = assert(vim.env.ANML, 'ANML is not set. Run this through .ci/run.')
  local home = vim.fn.tempname()
  local folder, packages = home .. '/módel folder', home .. '/data/nvim/site/pack/anml/start'
  for _, path in ipairs({ folder, packages, home .. '/bin' }) do
    vim.fn.mkdir(path, 'p')
  end
  for name, text in pairs(files) do
    write(folder .. '/' .. name, text)
  end
  for name, target in pairs(options.links or {}) do
    assert(vim.uv.fs_symlink(target, folder .. '/' .. name))
  end
  write(home .. '/nvim/init.lua', options.init or '')
  local plugin = Editor.project .. '/editors/nvim'
  if options.no_server then
    -- A copy, away from any server that has been built in the checkout.
    assert(vim.system({ 'cp', '-R', plugin, packages .. '/anml' }):wait().code == 0)
  else
    assert(vim.uv.fs_symlink(plugin, packages .. '/anml'))
    assert(vim.uv.fs_symlink(server, home .. '/bin/anml'))
  end

  local env = { HOME = home, CARGO_HOME = home, XDG_DATA_HOME = home .. '/data', XDG_DATA_DIRS = home }
  env.XDG_CONFIG_HOME, env.XDG_CONFIG_DIRS, env.XDG_STATE_HOME, env.XDG_CACHE_HOME = home, home, home, home
  env.PATH = home .. '/bin' .. (options.no_server and '' or ':' .. vim.env.PATH)
  local editor = setmetatable({ home = home, folder = folder }, Editor)
  function editor.launch()
    if options.terminal then
      return start_in_terminal(editor, { '-n', first }, { cwd = folder, env = env })
    end
    local command = { vim.v.progpath, '--embed', '--headless', '-n', '--cmd', 'set columns=130 lines=70', first }
    editor.channel = vim.fn.jobstart(command, { rpc = true, cwd = folder, env = env })
  end
  editor.launch()
  return editor
end

---Quits, and opens the first file in a new Neovim with the same home.
function Editor:restart()
  self:stop()
  self.launch()
end

function Editor:stop()
  local job = self.terminal and self.terminal.job or self.channel
  self:type('<Esc>')
  vim.rpcnotify(self.channel, 'nvim_command', 'qall!')
  if vim.fn.jobwait({ job }, 5000)[1] == -1 then
    vim.fn.jobstop(job)
  end
end

---Whether it waits at a prompt, where it answers no other request.
---@return boolean
function Editor:is_blocked()
  return vim.rpcrequest(self.channel, 'nvim_get_mode').blocking
end

function Editor:lua(code, ...)
  return vim.rpcrequest(self.channel, 'nvim_exec_lua', code, { ... })
end

function Editor:eval(expression)
  return vim.rpcrequest(self.channel, 'nvim_eval', expression)
end

function Editor:type(keys)
  vim.rpcrequest(self.channel, 'nvim_input', keys)
end

function Editor:text()
  return table.concat(self:eval("getline(1, '$')"), '\n')
end

function Editor:messages()
  if self.terminal and self:is_blocked() then
    return 'it waits at a prompt'
  end
  return self:eval("execute('messages')")
end

---What a user would see, virtual text and floating windows included.
function Editor:screen()
  if self.terminal then
    return table.concat(vim.api.nvim_buf_get_lines(self.terminal.bufnr, 0, -1, true), '\n')
  end
  return self:lua([[
    vim.cmd.redraw()
    local rows = {}
    for row = 1, vim.o.lines do
      local cells = {}
      for column = 1, vim.o.columns do
        cells[column] = vim.fn.screenstring(row, column)
      end
      rows[row] = table.concat(cells):gsub('%s+$', '')
    end
    return table.concat(rows, '\n')
  ]])
end

function Editor:wait(what, holds)
  local deadline = vim.uv.now() + PATIENCE_MS
  while not holds() do
    if vim.uv.now() > deadline then
      error(('waited in vain for %s\n%s\n-- messages:\n%s'):format(what, self:screen(), self:messages()), 2)
    end
    vim.wait(50)
  end
end

---Waits until a line of the screen matches a Lua pattern.
function Editor:see(pattern)
  self:wait(pattern, function()
    return self:shows(pattern)
  end)
end

function Editor:see_no(pattern)
  self:wait('no ' .. pattern, function()
    return not self:shows(pattern)
  end)
end

function Editor:shows(pattern)
  return vim.iter(vim.gsplit(self:screen(), '\n')):any(function(line)
    return line:find(pattern) ~= nil
  end)
end

---Waits until the whole text of a hover or a diagnostic float matches.
function Editor:see_float(pattern)
  self:wait('a float with ' .. pattern, function()
    local lines = self:eval("getbufline(winbufnr(get(b:, 'lsp_floating_preview', -1)), 1, '$')")
    return table.concat(lines, '\n'):find(pattern)
  end)
end

function Editor:hear(pattern)
  self:wait('the message ' .. pattern, function()
    return self:messages():find(pattern)
  end)
end

---Waits until a Lua expression is true in the child.
function Editor:await(expression)
  self:wait(expression, function()
    return self:lua('return not not (' .. expression .. ')')
  end)
end

return Editor
