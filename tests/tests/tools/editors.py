"""Drives `morph --lsp` and `tlr lsp` through each feature, with CRLF and characters outside the BMP, in each encoding."""

import os

import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient

ENCODINGS = {"utf-16": ("utf-16-le", 2), "utf-8": ("utf-8", 1), "utf-32": ("utf-32-le", 4)}


async def start(client, encoding):
    capabilities = pytest_lsp.client_capabilities("neovim")
    # A client that offers nothing gets UTF-16.
    offered = None if encoding == "utf-16" else [encoding, "utf-16"]
    capabilities.general = types.GeneralClientCapabilities(position_encodings=offered)
    result = await client.initialize_session(types.InitializeParams(capabilities=capabilities))
    assert result.capabilities.position_encoding == encoding
    client.encoding = encoding
    client.legend = result.capabilities.semantic_tokens_provider.legend.token_types


@pytest_lsp.fixture(config=ClientServerConfig(server_command=[os.environ["MORPH"], "--lsp"]), params=list(ENCODINGS))
async def morph(request, lsp_client: LanguageClient):
    await start(lsp_client, request.param)
    yield
    await lsp_client.shutdown_session()


@pytest_lsp.fixture(config=ClientServerConfig(server_command=[os.environ["TLR"], "lsp"]), params=list(ENCODINGS))
async def tlr(request, lsp_client: LanguageClient):
    await start(lsp_client, request.param)
    yield
    await lsp_client.shutdown_session()


class File:
    def __init__(self, client, path, lines):
        self.client = client
        self.uri = path.as_uri()
        self.text = "\r\n".join(lines) + "\r\n"
        self.version = 1
        self.id = types.TextDocumentIdentifier(uri=self.uri)
        self.codec, self.unit = ENCODINGS[client.encoding]
        path.write_bytes(self.text.encode())

    def position(self, offset):
        before = self.text[:offset].split("\r\n")
        return types.Position(line=len(before) - 1, character=len(before[-1].encode(self.codec)) // self.unit)

    def at(self, marked):
        """The place of the `^` in a piece of the text."""
        return self.position(self.text.index(marked.replace("^", "")) + marked.index("^"))

    def piece(self, line, start, end):
        return self.text.split("\r\n")[line].encode(self.codec)[start * self.unit : end * self.unit].decode(self.codec)

    def text_of(self, range):
        assert range.start.line == range.end.line
        return self.piece(range.start.line, range.start.character, range.end.character)

    async def diagnostics(self):
        published = await self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        assert published.uri == self.uri
        return list(published.diagnostics)

    async def open(self):
        item = types.TextDocumentItem(uri=self.uri, language_id="any", version=self.version, text=self.text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(text_document=item))
        return await self.diagnostics()

    async def edit(self, *replacements):
        changes = []
        for old, new in replacements:
            start = self.text.index(old)
            range = types.Range(start=self.position(start), end=self.position(start + len(old)))
            changes.append(types.TextDocumentContentChangePartial(range=range, text=new))
            self.text = self.text.replace(old, new, 1)
        self.version += 1
        versioned = types.VersionedTextDocumentIdentifier(uri=self.uri, version=self.version)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(text_document=versioned, content_changes=changes))
        return await self.diagnostics()

    async def tokens(self):
        data = (await self.client.text_document_semantic_tokens_full_async(types.SemanticTokensParams(text_document=self.id))).data
        found, line, start = [], 0, 0
        for at in range(0, len(data), 5):
            lines, characters, length, kind, _ = data[at : at + 5]
            line += lines
            start = characters + (start if lines == 0 else 0)
            found.append((self.piece(line, start, start + length), self.client.legend[kind]))
        return found

    async def definitions(self, marked):
        return await self.client.text_document_definition_async(types.DefinitionParams(text_document=self.id, position=self.at(marked)))

    async def hover(self, marked):
        return await self.client.text_document_hover_async(types.HoverParams(text_document=self.id, position=self.at(marked)))

    async def completions(self, marked):
        params = types.CompletionParams(text_document=self.id, position=self.at(marked))
        items = (await self.client.text_document_completion_async(params)).items
        return [(item.label, self.text_of(item.text_edit.range)) for item in items]

    async def folds(self):
        folds = await self.client.text_document_folding_range_async(types.FoldingRangeParams(text_document=self.id))
        return [(fold.start_line, fold.end_line) for fold in folds]

    async def selections(self, marked):
        params = types.SelectionRangeParams(text_document=self.id, positions=[self.at(marked)])
        [selection] = await self.client.text_document_selection_range_async(params)
        found = []
        while selection.range.start.line == selection.range.end.line:
            found.append(self.text_of(selection.range))
            selection = selection.parent
        return found


LIBRARY = ["// 😀 operators", 'print("😀"); syntax expr [left 5] a:expr "<+>" b:expr => $a + $b;']
PROGRAM = [
    'import "my ops";',
    'syntax statement "shout" e:expr ";" => print($e);',
    'print("😀"); let 𝒳total = 1;',
    "fn twice(n) {",
    "    let m = n;",
    "    return m * 2; // 😀 done",
    "}",
    'shout "😀" <+> twice(𝒳total);',
]


async def program(client, folder):
    library = File(client, folder / "my ops.morph", LIBRARY)
    main = File(client, folder / "main.morph", PROGRAM)
    assert await main.open() == []
    return library, main


async def test_declared_syntax_is_highlighted(morph, tmp_path):
    _, main = await program(morph, tmp_path)
    tokens = await main.tokens()
    assert tokens[-5:] == [("shout", "keyword"), ('"😀"', "string"), ("<+>", "operator"), ("twice", "variable"), ("𝒳total", "variable")]
    assert ("// 😀 done", "comment") in tokens and ("2", "number") in tokens


async def test_a_name_a_form_and_an_imported_operator_lead_to_their_declarations(morph, tmp_path):
    library, main = await program(morph, tmp_path)
    uses = [("(𝒳to^tal)", main, "let ^𝒳total"), ('^shout "😀', main, '"^shout"'), ("<^+>", library, '"^<+>"'), ("return m^", main, "let ^m")]
    for use, file, declaration in uses:
        [found] = await main.definitions(use)
        assert (found.uri, found.range.start) == (file.uri, file.at(declaration))
    assert not await main.definitions("^return")


async def test_hover_folding_and_selection(morph, tmp_path):
    _, main = await program(morph, tmp_path)
    hover = await main.hover("<^+>")
    assert main.text_of(hover.range) == "<+>"
    assert hover.contents.value.startswith('expr -> expr "<+>" expr\ndeclared in ')
    assert await main.folds() == [(3, 5)]
    expected = ["𝒳total", "twice(𝒳total)", '"😀" <+> twice(𝒳total)', 'shout "😀" <+> twice(𝒳total);']
    assert await main.selections("(^𝒳total)") == expected


async def test_typing_gives_diagnostics_and_completions(morph, tmp_path):
    _, main = await program(morph, tmp_path)
    [error] = await main.edit(("twice(𝒳total);", "twice(𝒳to);"), ("let m = n;", "let m = n;\r\n    m = n;"))
    assert main.text_of(error.range) == "𝒳to" and "expected" in error.message
    assert await main.completions("(𝒳to^)") == [("𝒳total", "𝒳to")]
    assert await main.completions('"😀" <+^>') == [("<+>", "<+")]
    assert await main.completions('sh^out "😀') == [("shout", "sh")]
    assert await main.edit(("𝒳to)", "𝒳total)")) == []

    # The line that is being typed costs the others nothing.
    [error] = await main.edit(("let m = n;", "let m ="), ("    m = n;\r\n", ""))
    assert main.text_of(error.range) == "return"
    assert await main.folds() == [(3, 5)]

    morph.text_document_did_close(types.DidCloseTextDocumentParams(text_document=main.id))
    assert await main.diagnostics() == []


async def test_a_refusal_points_into_the_imported_file_and_the_rest_is_still_checked(morph, tmp_path):
    library, main = await program(morph, tmp_path)
    refusal, unknown = await main.edit(("fn twice", 'syntax expr [left 5] a:expr "<+>" b:expr => $a;\r\nfn twice'), ("m * 2", "k * 2"))
    assert refusal.range.start.line == 3 and "my ops.morph, at line 2" in refusal.message
    assert main.text_of(unknown.range) == "k"


async def test_saving_an_import_checks_its_users_again(morph, tmp_path):
    _, main = await program(morph, tmp_path)
    library = File(morph, tmp_path / "my ops.morph", ["// nothing"])
    morph.text_document_did_save(types.DidSaveTextDocumentParams(text_document=library.id))
    assert (await main.diagnostics())[0].range.start.line == 7


GRAMMAR = [
    "start Sum; /* 😀",
    "   more */",
    "token Number = /[0-9]+/;",
    'left 1 "😀";',
    'Sum -> Sum "😀" Sum',
    "    | Pair<Number>",
    "    | Number;",
    'Pair<Sum> -> "😀😀" Sum Sum;',
]


async def test_conflicts_and_warnings_come_as_one_types(tlr, tmp_path):
    file = File(tlr, tmp_path / "sums.tlr", GRAMMAR)
    assert await file.open() == []
    [conflict] = await file.edit(('left 1 "😀";', ""))
    assert conflict.severity == types.DiagnosticSeverity.Error and conflict.code == "conflict"
    assert 'Sum "😀" Sum' in file.text_of(conflict.range) and "help: give" in conflict.message
    [warning] = await file.edit(("token Number", 'left 1 "😀"; token Unused = /u/; token Number'))
    assert warning.severity == types.DiagnosticSeverity.Warning and file.text_of(warning.range) == "Unused"
    [unknown] = await file.edit(('"😀😀" Sum', '"😀😀" Num'))
    assert file.text_of(unknown.range) == "Num"
    assert await file.completions('"😀😀" Num^') == [("Number", "Num")]

    deltas = File(tlr, tmp_path / "more.tlr", ['delta { add Sum -> "😀" }'])
    [missing] = await deltas.open()
    assert deltas.text_of(missing.range) == "}"


async def test_symbols_lead_to_their_definitions(tlr, tmp_path):
    file = File(tlr, tmp_path / "sums.tlr", GRAMMAR)
    await file.open()
    for use, definition in [('"😀" S^um', "^Sum ->"), ("<Num^ber>", "token ^Number"), ("| ^Pair", "^Pair<Sum>"), ('"😀😀" ^Sum', "Pair<^Sum>")]:
        assert [found.range.start for found in await file.definitions(use)] == [file.at(definition)]
    assert (await file.hover("<Num^ber>")).contents.value == "token Number = /[0-9]+/;"
    assert (await file.tokens())[:5] == [("start", "keyword"), ("Sum", "variable"), ("/* 😀", "comment"), ("   more */", "comment"), ("token", "keyword")]
    assert await file.folds() == [(0, 1), (4, 6)]
    assert await file.selections('"😀😀" ^Sum') == ["Sum", 'Pair<Sum> -> "😀😀" Sum Sum;']
