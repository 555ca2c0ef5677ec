% Each clause is read as syntax.out has it.
:- op(700, xfx, ===), op(200, xfy, [^^, and]), op(300, yfx, ++), op(400, fy, not), op(400, fx, once).
:- op(100, xf, kg), op(100, yf, ago).
types(a === b, a ^^ b and c, a ++ b ++ c, not not a, once a ++ b, 3 kg, 3 ago ago).
levels(1 + 2 * 3 - 4, - a ^ b, \+ a = b, (a :- b, c ; d -> e), (a | b)).
prefix_and_infix(- - a, a - - b, - 1, -1, a-1, a - 1, 1 - -1, -(1), -(-(1)), - (a, b), a-(b)*c).
atoms(-, [+, *], f(:-), - = x, a == + , (dynamic), dynamic is/2, \+ (a), \+ =(a, b)).
:- op(500, xfy, -).
redefined(a - b - c).
:- op(0, xfx, ===).
removed(===, ===(a, b)).
numbers(0'a, 0''', 0'\n, 0x1F, 0b101, 36'Z, 1_000, 1.5e3, 1.0Inf, 1r3, 123456789012345678901234567890).
text('hello world', 'it''s', "a\"b", `ab`, '\x41\\101\\u00e9', 'Abc', [], '[]', {}, {a, b}, '').
lists([a, b | T], [[] | T], [a | [b]], _, _Named).
dicts(_{a: 1, b: X}, point{'<<': X}, X.key, a = {b}).
/* A comment. */ comments( % another
    a).
:- set_prolog_flag(double_quotes, codes).
flags("ab").
