-- Indents by braces. It reads the text and no tree, so it works without the parser and in a half-typed file.

local M = {}

local LOOK_BACK = 200

---The code of each line that has some, with the line's number, up to but not including `lnum`.
---@param lnum integer
---@return { lnum: integer, code: string }[] lines
---@return boolean in_comment whether `lnum` starts inside a block comment
local function code_before(lnum)
  local first = math.max(1, lnum - LOOK_BACK)
  local lines, in_comment = {}, false
  for offset, rest in ipairs(vim.api.nvim_buf_get_lines(0, first - 1, lnum - 1, false)) do
    local code = ''
    while rest ~= '' do
      local at = rest:find(in_comment and '%*/' or '/[/*]')
      if not in_comment then
        code = code .. rest:sub(1, (at or 0) - 1)
      end
      if not at or rest:sub(at, at + 1) == '//' then
        break
      end
      in_comment, rest = not in_comment, rest:sub(at + 2)
    end
    if code:find('%S') then
      table.insert(lines, { lnum = first + offset - 1, code = vim.trim(code) })
    end
  end
  return lines, in_comment
end

---@param line { code: string }
---@return boolean
local function is_unfinished(line)
  return not line.code:find('[;{}]$')
end

---@param lnum integer
---@return integer columns -1 leaves the line as it is
function M.of_line(lnum)
  local lines, in_comment = code_before(lnum)
  local last = #lines
  if in_comment or last == 0 then
    return in_comment and -1 or 0
  end

  local first = last
  while first > 1 and is_unfinished(lines[first - 1]) and not lines[first].code:find('^}') do
    first = first - 1
  end
  local levels = 0
  for index = first, last do
    -- A brace that opens the statement has had its effect on that line's own indent.
    local code = index == first and lines[index].code:gsub('^}', '') or lines[index].code
    levels = levels + select(2, code:gsub('{', '')) - select(2, code:gsub('}', ''))
  end

  local start = vim.fn.getline(lnum):match('%S')
  if start == '}' then
    levels = levels - 1
  elseif start ~= '{' and is_unfinished(lines[last]) then
    levels = levels + 1
  end
  return math.max(0, vim.fn.indent(lines[first].lnum) + levels * vim.fn.shiftwidth())
end

return M
