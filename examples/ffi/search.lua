-- Searches a file as a stream, for the first word as a pattern and for all words as a set.
-- Usage: luajit search.lua FILE WORD...
-- epsm.cdef is epsm.h without its preprocessor lines: docs/languages.md has the command that makes it.
local ffi = require("ffi")
ffi.cdef(assert(io.open("epsm.cdef")):read("*a"))
local epsm = ffi.load("epsm")

--- Here EPSM_STOPPED is an error too: it means that the list could not grow.
---@param status integer
---@param place string?
local function check(status, place)
  if status ~= epsm.EPSM_OK then error((place or "") .. ffi.string(epsm.epsm_status_message(status)), 0) end
end

-- The library's own callbacks append to this list, so that C never calls back into Lua.
local list = ffi.new("epsm_list")

--- Prints what a call has appended to the list, `width` values to a line, and empties it.
---@param label string
---@param width integer
---@param status integer
local function report(label, width, status)
  check(status)
  for first = 0, tonumber(list.length) - 1, width do
    io.write(label)
    for i = first, first + width - 1 do io.write((" %d"):format(list.values[i])) end
    io.write("\n")
  end
  list.length = 0
end

assert(#arg >= 2, "usage: search.lua FILE WORD...")
local words, rows, offsets = table.concat(arg, "", 2), #arg - 1, ffi.new("int64_t[?]", #arg)
for row = 1, rows do offsets[row] = offsets[row - 1] + #arg[row + 1] end
local pattern, set, bad_row = ffi.new("epsm_pattern *[1]"), ffi.new("epsm_set *[1]"), ffi.new("size_t[1]")
local status = epsm.epsm_set_compile_rows(words, #words, offsets, 8, rows, 0, set, bad_row)
check(status, bad_row[0] < rows and ("word %d: "):format(bad_row[0]) or nil)
check(epsm.epsm_compile(arg[2], #arg[2], 0, pattern))

local stream, set_stream = ffi.new("epsm_stream *[1]"), ffi.new("epsm_set_stream *[1]")
check(epsm.epsm_stream_open(pattern[0], stream))
check(epsm.epsm_set_stream_open(set[0], set_stream))
epsm.epsm_free(pattern[0]) -- a stream outlives what it was opened from
epsm.epsm_set_free(set[0])
stream, set_stream = stream[0], set_stream[0]

for chunk in assert(io.open(arg[1], "rb")):lines(65536) do
  report("pattern", 1, epsm.epsm_stream_feed(stream, chunk, #chunk, epsm.epsm_list_add_offset, list))
  -- A match of a set is its member, start and end.
  report("set", 3, epsm.epsm_set_stream_feed(set_stream, chunk, #chunk, epsm.epsm_list_add_match, list))
end
report("set", 3, epsm.epsm_set_stream_finish(set_stream, epsm.epsm_list_add_match, list))

-- With ffi.gc, keep `epsm` reachable: LuaJIT unloads the library once that is collected, even before a finalizer.
epsm.epsm_stream_free(stream)
epsm.epsm_set_stream_free(set_stream)
epsm.epsm_list_free(list)
