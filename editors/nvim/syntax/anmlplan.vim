" Highlighting for plans.

if exists('b:current_syntax')
  finish
endif

syntax match anmlplanNumber "\<\d\+\%([./]\d\+\)\?\>"
syntax match anmlplanColon /:\s*(\?/ nextgroup=anmlplanAction skipwhite
syntax match anmlplanAction /\%(\k\|-\)\+/ contained
syntax match anmlplanComment "\%(//\|;\).*" contains=@Spell

highlight default link anmlplanNumber Number
highlight default link anmlplanAction Function
highlight default link anmlplanComment Comment

let b:current_syntax = 'anmlplan'
