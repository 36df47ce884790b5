" Highlighting for models that needs no parser. Tree-sitter takes over after :AnmlBuildParser.

if exists('b:current_syntax')
  finish
endif

syntax keyword anmlDeclaration action nextgroup=anmlAction skipwhite
syntax keyword anmlDeclaration type instance fluent constant variable function nextgroup=anmlType,anmlTypeName skipwhite
syntax keyword anmlDeclaration predicate with
syntax keyword anmlType boolean integer float rational
syntax keyword anmlKeyword when else forall exists goal motivated ordered unordered
syntax match anmlKeyword /\<contains\>\|:decomposition\>/
" These words are not reserved, so they count only where a name is unlikely.
syntax match anmlKeyword /\<\%(minimize\|maximize\|prefer\|if\|then\)\>\ze\s\+\%(\k\|[([{]\|-\S\)\|\<\%(prefer\ze\[\|then\ze\s*$\)/
syntax match anmlKeyword /\<sum\ze\s*(\s*\%(\k\+\s\+\k\+\s*[,)]\|integer\>\)\|:weight\>/
syntax match anmlFunction /\<\%(min\|max\|abs\)\ze(/
syntax keyword anmlTime start end all duration
syntax keyword anmlWordOperator not and or xor implies iff in
syntax match anmlWordOperator /:\%(increase\|decrease\|consume\|produce\|use\|in\)\>/
syntax match anmlOperator /:->\|:[+-]\?=\|[=!<>]=\|[-+*/<>]/
syntax keyword anmlBoolean true false
syntax match anmlNumber /\<\d\+\%(\.\d\+\)\?\%([eE][+-]\?\d\+\)\?\>/
syntax match anmlString /"[^"]*"/
syntax match anmlAction /\k\+/ contained
syntax match anmlTypeName /\k\+/ contained
syntax match anmlComment "//.*" contains=@Spell
syntax region anmlComment start="/\*" end="\*/" contains=@Spell
syntax sync ccomment anmlComment minlines=50

highlight default link anmlDeclaration Keyword
highlight default link anmlKeyword Keyword
highlight default link anmlWordOperator Keyword
highlight default link anmlType Type
highlight default link anmlTypeName Type
highlight default link anmlTime Special
highlight default link anmlOperator Operator
highlight default link anmlBoolean Boolean
highlight default link anmlNumber Number
highlight default link anmlString String
highlight default link anmlAction Function
highlight default link anmlFunction Function
highlight default link anmlComment Comment

let b:current_syntax = 'anml'
