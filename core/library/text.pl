% Atoms and characters. There is no type of strings: the predicates on them take any text, and give atoms.

atom_concat(A, B, Whole) :- atomic(A), atomic(B), var(Whole), !, '$concat'(A, B, Whole).
atom_concat(A, B, Whole) :-
    '$not_compound'(A, atom_concat/3), '$not_compound'(B, atom_concat/3), '$not_compound'(Whole, atom_concat/3),
    (   nonvar(A), nonvar(B) -> '$concat'(A, B, Joined), '$same_atomic'(Whole, Joined)
    ;   var(Whole) -> '$error'(instantiation_error, atom_concat/3)
    ;   nonvar(B) -> '$text'(B, End), sub_atom(Whole, Length, _, 0, End), sub_atom(Whole, 0, Length, _, A)
    ;   ( var(A) -> Start = A ; '$text'(A, Start) ), sub_atom(Whole, 0, Length, _, Start),
        sub_atom(Whole, Length, _, 0, B)
    ).

'$not_compound'(Term, Place) :- ( compound(Term) -> '$error'(type_error(atom, Term), Place) ; true ).
'$same_atomic'(Given, Atom) :- ( number(Given) -> '$text'(Given, Atom) ; Given = Atom ).

sub_atom(Atom, Before, Length, After, Sub) :-
    ( number(Atom) -> true ; '$must_be'(atom, Atom, sub_atom/5) ), '$maybe'(atom, Sub, sub_atom/5),
    '$maybe'(integer, Before, sub_atom/5), '$maybe'(integer, Length, sub_atom/5), '$maybe'(integer, After, sub_atom/5),
    atom_length(Atom, Size), ( var(Sub) -> true ; atom_length(Sub, Length) ),
    (   nonvar(Before) -> true
    ;   nonvar(Length), nonvar(After) -> Before is Size-Length-After
    ;   nonvar(Sub) -> '$occurrence'(from(0), Atom, Sub, Before)
    ;   between(0, Size, Before)
    ),
    Rest is Size-Before,
    ( nonvar(Length) -> true ; nonvar(After) -> Length is Rest-After ; between(0, Rest, Length) ),
    Before >= 0, Length >= 0, Length =< Rest, After is Rest-Length,
    '$slice'(Atom, Before, Length, Sub).

% The search goes a stretch at a time, so an early occurrence costs little however long the text is.
'$occurrence'(from(Start), Atom, Sub, Place) :-
    '$occurrences'(Atom, Sub-Start, Places), '$occurrence'(Places, Atom, Sub, Place).
'$occurrence'([First|Rest], Atom, Sub, Place) :-
    ( Rest == [] -> Place = First ; ( Place = First ; '$occurrence'(Rest, Atom, Sub, Place) ) ).

atomic_list_concat(Parts, Atom) :-
    '$must_be'(list, Parts, atomic_list_concat/2), '$join'(Parts, '', Joined), '$same_atomic'(Atom, Joined).
atomic_list_concat(Parts, Separator, Atom) :-
    '$must_be'(list_or_partial_list, Parts, atomic_list_concat/3), '$text'(Separator, Between),
    (   ground(Parts) -> '$join'(Parts, Between, Joined), '$same_atomic'(Atom, Joined)
    ;   var(Atom) -> '$error'(instantiation_error, atomic_list_concat/3)
    ;   Between == '' -> '$error'(domain_error(non_empty_atom, Separator), atomic_list_concat/3)
    ;   '$split'(Atom, Between, Parts)
    ).
concat_atom(Parts, Atom) :- atomic_list_concat(Parts, Atom).
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).

atom_number(Atom, Number) :-
    (   var(Atom) -> '$must_be'(number, Number, atom_number/2), '$text'(Number, Atom)
    ;   '$parse_number'(Atom, Number)
    ).

name(Atomic, Codes) :-
    (   nonvar(Atomic) -> atom_codes(Atomic, Codes)
    ;   atom_codes(Atom, Codes), ( '$parse_number'(Atom, Number) -> Atomic = Number ; Atomic = Atom )
    ).

term_to_atom(Term, Atom) :-
    (   var(Atom) -> '$format_atom'('~q', [Term], Atom) ; '$read_term'(Atom, Read, _), Term = Read ).
atom_to_term(Atom, Term, Bindings) :- '$read_term'(Atom, Read, Names), Term = Read, Bindings = Names.
read_term_from_atom(Atom, Term, _) :- atom_to_term(Atom, Term, _).
term_string(Term, String) :- term_to_atom(Term, String).

% The empty list is the empty text here, since that is how "" reads.
'$string'(Text, Atom) :- ( Text == [] -> Atom = '' ; '$text'(Text, Atom) ).
'$maybe_string'(Text, Atom) :- ( var(Text) -> Text = Atom ; '$string'(Text, Atom) ).

atom_string(Atom, String) :-
    ( var(Atom) -> '$string'(String, Atom) ; '$text'(Atom, Text), '$maybe_string'(String, Text) ).
string_to_atom(String, Atom) :- atom_string(Atom, String).
text_to_string(Text, String) :- '$string'(Text, Atom), '$maybe_string'(String, Atom).
number_string(Number, String) :-
    (   var(String) -> atom_number(String, Number)
    ;   split_string(String, '', ' \t\n', [Text]), '$parse_number'(Text, Number)
    ).
string_chars(String, Chars) :-
    ( var(String) -> '$string'(Chars, String) ; '$string'(String, Atom), atom_chars(Atom, Chars) ).
string_codes(String, Codes) :-
    ( var(String) -> '$string'(Codes, String) ; '$string'(String, Atom), atom_codes(Atom, Codes) ).
string_length(String, Length) :- '$string'(String, Atom), atom_length(Atom, Length).
string_code(Index, String, Code) :- Before is Index-1, sub_string(String, Before, 1, _, Char), char_code(Char, Code).
string_concat(A, B, Whole) :-
    '$maybe_string'(A, X), '$maybe_string'(B, Y), '$maybe_string'(Whole, Z), atom_concat(X, Y, Z).
text_concat(A, B, Whole) :- string_concat(A, B, Whole).
sub_string(String, Before, Length, After, Sub) :-
    '$string'(String, Atom), '$maybe_string'(Sub, Part), sub_atom(Atom, Before, Length, After, Part).
string_upper(String, Upper) :- '$string'(String, Atom), '$maybe_string'(Upper, Result), upcase_atom(Atom, Result).
string_lower(String, Lower) :- '$string'(String, Atom), '$maybe_string'(Lower, Result), downcase_atom(Atom, Result).

char_type(Char, Type) :- '$character'(Char, Code, char), '$code_type'(Type, Code, char).
code_type(Char, Type) :- '$character'(Char, Code, code), '$code_type'(Type, Code, code).

% An unknown character ranges over Latin-1.
'$character'(Char, Code, Form) :-
    (   var(Char) -> between(0, 255, Code), '$as'(Form, Code, Char)
    ;   integer(Char) -> Code = Char
    ;   char_code(Char, Code)
    ).

'$as'(Form, Code, Char) :- ( ( atom(Char) ; Form == char, var(Char) ) -> char_code(Char, Code) ; Char = Code ).

'$code_type'(Type, _, _) :- var(Type), !, '$error'(instantiation_error, char_type/2).
'$code_type'(digit(Weight), Code, _) :- !, Code >= 0'0, Code =< 0'9, Weight is Code-0'0.
'$code_type'(xdigit(Weight), Code, _) :- !,
    (   '$code_type'(digit(Digit), Code, _) -> Weight = Digit
    ;   Small is Code \/ 32, between(0'a, 0'f, Small), Weight is Small-0'a+10
    ).
'$code_type'(upper(Lower), Code, Form) :- !, '$cases'(Code, Small, _), Small =\= Code, '$as'(Form, Small, Lower).
'$code_type'(lower(Upper), Code, Form) :- !, '$cases'(Code, _, Large), Large =\= Code, '$as'(Form, Large, Upper).
'$code_type'(to_lower(Lower), Code, Form) :- !, '$cases'(Code, Small, _), '$as'(Form, Small, Lower).
'$code_type'(to_upper(Upper), Code, Form) :- !, '$cases'(Code, _, Large), '$as'(Form, Large, Upper).
'$code_type'(Class, Code, _) :- '$in_class'(Code, Class).

% The grammar rules of `library(dcg/basics)`, over lists of codes. Those that repeat take all that they can.

eos([], []).
remainder(Rest, Rest, []).
string(Codes, Text, Rest) :- append(Codes, Rest, Text).
string_without(Ends, Codes) --> { '$text'(Ends, Atom), atom_codes(Atom, Stops) }, '$all'(other_than(Stops), Codes).
blank --> '$one'(space, _).
blanks --> '$all'(space, _).
white --> '$one'(white, _).
whites --> '$all'(white, _).
nonblank(Code) --> '$one'(graph, Code).
nonblanks(Codes) --> '$all'(graph, Codes).
blanks_to_nl --> ( [10] -> [] ; blank -> blanks_to_nl ; eos ).
digit(Code) --> '$one'(digit, Code).
digits(Codes) --> '$all'(digit, Codes).
integer(N) -->
    ( { integer(N) } -> { number_codes(N, Codes) }, string(Codes) ; '$signed'(Codes), { number_codes(N, Codes) } ).
number(N) -->
    (   { number(N) } -> { number_codes(N, Codes) }, string(Codes)
    ;   '$signed'(Whole),
        ( [0'.], '$digits'([D|Ds]) -> { Fraction = [0'.,D|Ds] } ; { Fraction = [] } ),
        ( ( [0'e] ; [0'E] ), '$signed'(Power) -> { Exponent = [0'e|Power] } ; { Exponent = [] } ),
        { append([Whole, Fraction, Exponent], Codes), number_codes(N, Codes) }
    ).

'$signed'(Codes) --> ( [0'-] -> { Codes = [0'-,D|Ds] } ; ( [0'+] -> [] ; [] ), { Codes = [D|Ds] } ), '$digits'([D|Ds]).
% Errors name `integer` and `number`, so any `call/N` links those. Through `code_type/2` it would link every predicate.
'$digits'(Codes) -->
    ( [Code], { integer(Code), Code >= 0'0, Code =< 0'9 } -> { Codes = [Code|Rest] }, '$digits'(Rest) ; { Codes = [] } ).
'$one'(Kind, Code) -->
    [Code], { nonvar(Code), ( Kind = other_than(Stops) -> \+ memberchk(Code, Stops) ; code_type(Code, Kind) ) }.
'$all'(Kind, Codes) --> ( '$one'(Kind, Code) -> { Codes = [Code|Rest] }, '$all'(Kind, Rest) ; { Codes = [] } ).
