% Reads files with SWI-Prolog's own read_term/3, obeying the directives that change its syntax.
%
%   compare SOURCE PRINTED...   for each pair, prints the clauses that are not variants, then totals
%   time FILE...                prints the seconds that reading takes, and the number of terms

:- initialization(main, main).

main([compare|Files]) :-
    compare_all(Files, 0-0, Same-Total),
    format("~d ~d~n", [Same, Total]).
main([time|Files]) :-
    % The first pass finds what each import declares, so that the second only reads.
    maplist(source_terms, Files, _),
    get_time(Start),
    foldl(count_terms, Files, 0, Count),
    get_time(End),
    Seconds is End - Start,
    format("~6f ~d~n", [Seconds, Count]).

count_terms(File, Before, After) :-
    source_terms(File, Terms),
    length(Terms, Count),
    After is Before + Count.

compare_all([], Totals, Totals).
compare_all([Source, Printed|Files], Same0-Total0, Totals) :-
    source_terms(Source, Wanted),
    file_terms(Printed, plain, Ours),
    align(Wanted, Ours, Source, Same0, Same),
    length(Wanted, Count),
    Total is Total0 + Count,
    compare_all(Files, Same-Total, Totals).

% A clause that only one side could read must not put the rest out of step.
align([], _, _, Same, Same).
align([Term|Terms], Ours, Source, Same0, Same) :-
    (   between(0, 3, Skipped), length(Before, Skipped), append(Before, [Our|Rest], Ours), Our =@= Term
    ->  Same1 is Same0 + 1
    ;   format("~w: ~k~n", [Source, Term]), Rest = Ours, Same1 = Same0
    ),
    align(Terms, Rest, Source, Same1, Same).

source_terms(File, Terms) :-
    file_terms(File, obeying, Terms).

file_terms(File, How, Terms) :-
    gensym(reading, Module),
    setup_call_cleanup(
        open(File, read, In, [encoding(utf8)]),
        read_terms(In, File-How, Module, string, Terms),
        close(In)).

read_terms(In, File-How, Module, Quotes, Terms) :-
    read_term(In, Term, [module(Module), double_quotes(Quotes), syntax_errors(quiet)]),
    !,
    (   Term == end_of_file
    ->  Terms = []
    ;   Terms = [Term|Rest],
        (   How == obeying, nonvar(Term), Term = (:- Goal), nonvar(Goal)
        ->  forall(declares(Goal, File, op(Priority, Type, Names)), declare(Priority, Type, Names, Module)),
            ( Goal = set_prolog_flag(double_quotes, Next) -> true ; Next = Quotes )
        ;   Next = Quotes
        ),
        read_terms(In, File-How, Module, Next, Rest)
    ).
read_terms(In, File, Module, Quotes, Terms) :-
    read_terms(In, File, Module, Quotes, Terms).

% No file's operators may reach another's.
declare(Priority, Type, Names, Module) :-
    strip_module(Names, _, Plain),
    (   is_list(Plain), Plain \== []
    ->  forall(member(Name, Plain), declare(Priority, Type, Name, Module))
    ;   catch(op(Priority, Type, Module:Plain), _, true)
    ).

declares(op(Priority, Type, Names), _, op(Priority, Type, Names)).
declares((First, Second), File, Operator) :-
    ( declares(First, File, Operator) ; declares(Second, File, Operator) ).
declares(module(_, Exports), _, Operator) :-
    is_list(Exports),
    member(Operator, Exports).
declares(Goal, File, Operator) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, [Specs|Selection]),
    memberchk(Name, [use_module, reexport, ensure_loaded]),
    ( is_list(Specs) -> member(Spec, Specs) ; Spec = Specs ),
    exported(Spec, File, Operators),
    member(Operator, Operators),
    (   Selection = [except(Excluded)] -> \+ memberchk(Operator, Excluded)
    ;   Selection = [Included] -> \+ \+ memberchk(Operator, Included)
    ;   true
    ).

:- dynamic exports/2.
exported(Spec, File, Operators) :-
    ground(Spec),
    catch(absolute_file_name(Spec, Path, [extensions([pl, '']), access(read), relative_to(File)]), _, fail),
    (   exports(Path, Operators)
    ->  true
    ;   assertz(exports(Path, [])),
        source_terms(Path, Terms),
        findall(Operator, (member(Term, Terms), nonvar(Term), offers(Term, Path, Operator)), Operators),
        asserta(exports(Path, Operators))
    ).

offers((:- Goal), Path, op(Priority, Type, Name)) :-
    ( Goal = module(_, _) ; Goal =.. [reexport|_] ; Goal = op(_, _, user:_) ),
    declares(Goal, Path, op(Priority, Type, Name)).
