"""Subtitles, CHAT, TextGrid, ELAN, Whisper's JSON, and text made of turns."""

import json

import pytest

import tflex
from tests.support.corpora import CASES, read

TIMED = ("text", "speaker", "start_s", "end_s")
ADDRESSES = "Ask <a@b.example> or <p.lee@b.example>"


def srt(*texts):
    return "".join(
        f"{n}\n00:00:0{n},000 --> 00:00:0{n},500\n{t}\n\n" for n, t in enumerate(texts, 1)
    )


@pytest.mark.parametrize(
    ("cue", "said"),
    [
        (r'{\an8}<font color="red">Go <b>now</b>.</font>', [("Go now.", None)]),
        ("if a < b and c > d", [("if a < b and c > d", None)]),
        ("if a <b and c> d, or u <v and w> x", [("if a <b and c> d, or u <v and w> x", None)]),
        ("<i>Ask</i> <a@b.example> or <p.lee@b.example>", [(ADDRESSES, None)]),
        ("Press <b> or <Enter>, <i think> <3>", [("Press <b> or <Enter>, <i think> <3>", None)]),
        ("<font size=3 face='A B'><c.red>Go <b> now</b>", [("Go now", None)]),
        ("AT&T &lt;3 &copy=1", [("AT&T <3 &copy=1", None)]),
        ("- Who is\nthere?\n- Me.", [("Who is there?", None), ("Me.", None)]),
        ("-5 degrees", [("-5 degrees", None)]),
        ("KIM: Stop.\nLEE: No.", [("Stop.", "KIM"), ("No.", "LEE")]),
        ("<v.loud Kim Lee>Hi</v> <v Bo>Yes", [("Hi", "Kim Lee"), ("Yes", "Bo")]),
        ("Remember: be kind.", [("Remember: be kind.", None)]),
        ("WARNING: wet floor", [("WARNING: wet floor", None)]),
        ("OK: we go", [("OK: we go", None)]),
        ("MAN (on phone): Go.", [("Go.", "MAN (on phone)")]),
        ("- Ready? - Yes.", [("Ready?", None), ("Yes.", None)]),
        ("It is late. - Kim", [("It is late. - Kim", None)]),
        (r'see\h<a href="x">this</a>', [("see this", None)]),
        ("42", [("42", None)]),
        ("one\n\ntwo", [("one two", None)]),
        ("", []),
    ],
)
def test_a_cue_loses_its_markup(write, cue, said):
    found = read(write("c.srt", srt("first", cue, "last")))
    assert found.of("text", "speaker") == [("first", None), *said, ("last", None)]


def test_the_text_as_written_is_kept_where_it_differs(write):
    found = read(write("c.srt", srt("<i>so</i>", "two\nlines")))
    assert found.of("text_as_written") == [("<i>so</i>",), (None,)]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n\n", "\n"),
        lambda text: text.replace("\n", "\r\r\n"),
        lambda text: text.replace(",", ".").replace(" --> ", "-->"),
        lambda text: "\n".join(line for line in text.split("\n") if not line.isdigit()),
    ],
)
def test_subtitles_as_careless_programs_write_them(write, save):
    found = read(write("c.srt", save(srt("a\nb", "c"))))
    assert found.of(*TIMED) == [("a b", None, 1, 1.5), ("c", None, 2, 2.5)]


@pytest.mark.parametrize(
    ("timing", "error"),
    [
        ("00:00:02,000 --> soon\n", "c.srt:6: expected times"),
        ("00:00:0x,000 --> 00:00:02,500\n", "c.srt:6: expected times"),
        ("00:00:02,000 -> 00:00:02,500\n", "c.srt:6: expected times"),
        ("00:00:02,000 --> 00:00:01,500\n", "c.srt:6: it ends at 1.5 s"),
        ("", "c.srt:5: a cue without its times"),
    ],
)
def test_a_broken_cue_is_an_error_between_its_neighbours(write, timing, error):
    text = srt("a", "lost", "c").replace("00:00:02,000 --> 00:00:02,500\n", timing)
    first, broken, last = read(write("c.srt", text)).rows
    assert (first["text"], first["error"], last["text"], last["error"]) == ("a", None, "c", None)
    assert broken["error"].startswith(error) and broken["text"].endswith("lost")


def test_webvtt_is_put_in_time_order_without_its_notes_and_styles(write):
    text = (
        "WEBVTT - x\nKind: captions\n\nSTYLE\n::cue {}\n\nlate\n1:00:00.000 --> 1:00:01.000\nb\n\n"
    )
    text += "NOTE 10:00\nchecked\n\n00:01.000 --> 00:02.000 line:0\n<ruby>a<rt>x</rt></ruby>\n"
    assert read(write("c.vtt", text)).of(*TIMED) == [("a", None, 1, 2), ("b", None, 3600, 3601)]


def test_names_in_a_meetings_cues(write):
    cues = ["kim lee: Hi.", "Bo's iPhone: Well.\nListen: no.", "kim lee: Yes.", "Bo's iPhone: Go."]
    found = read(write("c.srt", srt(*cues)))
    assert found.of("speaker", "text")[:2] == [
        ("kim lee", "Hi."),
        ("Bo's iPhone", "Well. Listen: no."),
    ]


@pytest.mark.parametrize(
    "name", ["Dr. Ana de la Cruz - Acme Corp", "kim@mail.example", "bo's phone", "1650***1234"]
)
def test_a_meetings_odd_name_that_occurs_once(write, name):
    found = read(write("c.srt", srt("Kim: a", "Lee: b", f"{name}: c", "Kim: d", "This is it: e")))
    assert found.of("text", "speaker")[2:] == [("c", name), ("d", "Kim"), ("This is it: e", None)]


def test_two_cues_that_open_with_a_call_name_no_speakers(write):
    texts = ["Listen: we must go.", "Remember: be kind."]
    assert read(write("c.srt", srt(*texts))).texts == texts


def timed_srt(*cues):
    return "".join(f"1\n00:00:{a:06.3f} --> 00:00:{b:06.3f}\n{text}\n\n" for a, b, text in cues)


def test_rolling_captions_that_were_saved_as_subrip(write):
    cues = [(0, 2, " \nwe left"), (2, 2.01, "we left\n "), (2.01, 4, "we left\nat six")]
    cues += [(4, 4.01, "at six\n "), (4.01, 6, "at six\nat six")]
    found = read(write("c.srt", timed_srt(*cues)))
    assert found.of("text", "start_s") == [("we left", 0), ("at six", 2.01), ("at six", 4.01)]


def test_a_cue_shown_again_for_each_underlined_word_is_one(write):
    texts = ["<u>Go</u> on.", "Go on.", "Go <u>on.</u>", "<u>Go</u> on.", "Go <u>on.</u>"]
    texts += ["No.", "No."]
    found = read(write("c.srt", timed_srt(*[(n, n + 1, text) for n, text in enumerate(texts)])))
    wanted = [("Go on.", 0, 3), ("Go on.", 3, 5), ("No.", 5, 6), ("No.", 6, 7)]
    assert found.of("text", "start_s", "end_s") == wanted


def test_a_time_a_bare_name_and_the_words_on_three_lines(write):
    said = [("we left", "Kim Lee"), ("Why", "Ray, Bo"), ("it rained", "Kim Lee")]
    text = "".join(f"0:0:{n}.0 --> 0:0:{n}.9\n{who}\n{t}\n" for n, (t, who) in enumerate(said))
    found = read(write("c.txt", text), corpus_format="turns")
    assert found.of("text", "speaker") == said
    found = read(write("d.txt", "0:01\nYes\n0:02\nNo\n0:03\nYes\n0:04\nNo\n0:05\nYes\n"))
    assert found.of("text", "speaker")[:2] == [("Yes", None), ("No", None)]


def test_a_textgrids_silences_trigraphs_and_tier_of_numbers(write):
    text = '"ooTextFile"\n"TextGrid"\n0 2 <exists> 2\n"IntervalTier"\n"n"\n0 2 1\n0 2 "17"\n'
    text += '"IntervalTier"\n"Kim"\n0 2 2\n0 1 "<SIL>"\n1 2 "\\s{a} caf\\e\' in K\\o""ln"\n'
    found = read(write("c.TextGrid", text))
    assert found.of("text", "text_as_written") == [("a café in Köln", "\\s{a} caf\\e' in K\\o\"ln")]


def test_whispers_own_tokens_are_no_words(write):
    texts = ["<|0.00|> We left.[_TT_50] [SPEAKER_TURN]", " [BLANK_AUDIO]", " Why?"]
    segments = [{"start": n, "end": n + 1, "text": text} for n, text in enumerate(texts)]
    found = read(write("c.json", json.dumps({"segments": segments})))
    assert found.of("text", "text_as_written") == [("We left.", texts[0]), ("Why?", None)]


def test_an_arrow_in_a_note_or_in_words_is_no_cue(write):
    text = "WEBVTT\n\nNOTE\nat 00:01.0 --> 00:02.0 fix\n\n00:01.000 --> 00:02.000\n10:30 -> ok\n"
    assert read(write("c.vtt", text)).texts == ["10:30 -> ok"]


def test_rolling_captions_say_each_line_once(write):
    cues = [" \nwe<00:00:01.200><c> left</c>", "we left\n ", "we left\nat<00:00:03.1><c> six</c>"]
    text = "".join(f"00:0{n}.000 --> 00:0{n}.900\n{cue}\n\n" for n, cue in enumerate(cues))
    assert read(write("c.vtt", "WEBVTT\n\n" + text)).texts == ["we left", "at six"]


@pytest.mark.parametrize(
    ("tier", "text"),
    [
        ("<the big> [//] the small dog@c (.) ran [*] . [+ bch]", "the small dog ran ."),
        ("&=laughs I'm gonna [: going to] 0go xxx +...", "I'm going to ..."),
        ("+< no:: ice+cream for Mr_Bean +/?", "no ice cream for Mr Bean ?"),
        ("\u2308 well\u2191 \u2309 \u21abb-b\u21abbig one@s?", "well big one ?"),
        ("Mummy \u2021 look [=! shouts] !", "Mummy , look !"),
    ],
)
def test_chat_gives_the_words_that_were_meant(write, tier, text):
    found = read(write("c.cha", f"@UTF8\n*CHI:\t{tier}\n@End\n"))
    assert found.of("text", "text_as_written") == [(text, tier)]


def test_chat_turns_without_words_are_all_empty_rows_and_counted(write):
    tiers = ["xxx .", "0 .", "0 [=! cries] .", "&=laughs", "www", "yyy ?", "&-um +...", ""]
    found = read(write("c.cha", "@UTF8\n" + "".join(f"*CHI:\t{t}\n" for t in [*tiers, "no ."])))
    assert found.of("speaker", "text") == [("CHI", "")] * len(tiers) + [("CHI", "no .")]
    assert found.notes.endswith("turns without words, which are rows with an empty text: 8")


def test_chat_carries_roles_and_dependent_tiers_and_names_broken_lines(write):
    text = (CASES / "play.cha").read_text().replace("@End", "*CHI no colon\n*MOT:\ta [/ b .\n@End")
    found = read(write("c.cha", text))
    assert found.of("speaker_role", "tier_com")[0] == ("Mother", "holds up two cups")
    assert [error[:20] for error in found.errors] == [
        "c.cha:11: expected a",
        "c.cha:12: a bracket ",
    ]
    assert read(CASES / "play.cha", tiers=["chi"]).texts == ["I want that one ."]


def short_textgrid(**tiers):
    lines = ['File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n9\n<exists>', len(tiers)]
    for name, entries in tiers.items():
        kind = "IntervalTier" if len(entries[0]) == 3 else "TextTier"
        lines += [f'"{kind}"', f'"{name}"', 0, 9, len(entries)]
        lines += [part for *times, text in entries for part in (*times, f'"{text}"')]
    return "".join(f"{line}\n" for line in lines)


def test_a_short_textgrid_with_quotes_line_breaks_and_points(write):
    text = short_textgrid(Kim=[(-0.5, "1e0", 'say ""3""\nnow!')], marks=[(2, "cough")])
    found = read(path := write("c.TextGrid", text))
    assert found.of(*TIMED) == [('say "3" now!', "Kim", -0.5, 1)]
    assert "tiers left out: 'marks'" in found.notes
    assert read(path, tiers=["m*"]).of(*TIMED) == [("cough", "marks", 2, 2)]
    with pytest.raises(tflex.CorpusError, match="names 'Lee'; the tiers are: 'Kim', 'marks'"):
        read(path, tiers=["Lee"])


def test_an_aligners_words_are_joined_up_to_pauses(write):
    words = [(0, 1, "we"), (1, 2, "left"), (2, 3, "sp"), (3, 4, "yes")]
    text = short_textgrid(**{"Kim - words": words, "Kim - phones": [(0, 1, "W")]})
    found = read(write("c.TextGrid", text))
    assert found.of(*TIMED) == [("we left", "Kim", 0, 2), ("yes", "Kim", 3, 4)]


@pytest.mark.parametrize(
    ("name", "old", "new", "error"),
    [
        ("interview.TextGrid", 'coast"', "coast", ":38: a text without its closing"),
        ("interview.TextGrid", "xmax = 3.4", "xmax = soon", ":38: a time is missing"),
        ("interview.eaf", 'REF2="ts4"', 'REF2="ts9"', ":17: there is no time slot 'ts9'"),
        ("interview.eaf", '"3400"', '"soon"', ":17: the time of the slot 'ts4' is 'soon'"),
    ],
)
def test_a_broken_interval_is_an_error_and_costs_no_other(write, name, old, new, error):
    found = read(write(name, (CASES / name).read_text().replace(old, new)))
    assert [one[: len(name + error)] for one in found.errors] == [name + error]
    assert sorted(found.texts) == sorted(read(CASES / name).texts)


def test_a_textgrid_that_is_cut_short_says_so(write):
    text = (CASES / "interview.TextGrid").read_text()
    (error,) = read(write("c.TextGrid", text[: text.rindex("intervals [3]")])).errors
    assert error == "c.TextGrid:28: the tier 'B' declares 3 entries, and has 2"


def test_elan_finds_speech_below_a_tier_of_numbers(write):
    def tier(name, parent, text):
        value = f'ANNOTATION_ID="{name}"><ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>'
        annotation = f'<REF_ANNOTATION ANNOTATION_REF="a3" {value}</REF_ANNOTATION>'
        return f'<TIER TIER_ID="{name}" PARENT_REF="{parent}">{annotation}</TIER>'

    text = (CASES / "interview.eaf").read_text().replace("we lived near the coast", "ref.001")
    below = tier("tx", "talk@B", "fish &amp; chips") + tier("ft", "tx", "poisson frites")
    path = write("c.eaf", text.replace("<LINGUISTIC_TYPE ", below + "<LINGUISTIC_TYPE "))
    assert read(path).of(*TIMED, "tier")[1:-1] == [("fish & chips", "B", 1.6, 3.4, "tx")]
    assert read(path, tiers=["ft"]).texts == ["poisson frites"]
    assert read(path, tiers=["B"]).texts == ["fish & chips"]


@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "secret.txt"'])
def test_xml_entities_are_refused(write, entity):
    text = (CASES / "interview.eaf").read_text().replace("nice", "&e;")
    text = text.replace("?>", f"?>\n<!DOCTYPE d [<!ENTITY e {entity}>]>")
    with pytest.raises(tflex.CorpusError, match=r"c\.eaf:2: XML entities are not read"):
        read(write("c.eaf", text))


@pytest.mark.parametrize(
    "document",
    [
        {"segments": [{"start": 1, "end": 2.5, "text": " Hi.", "avg_logprob": float("nan")}]},
        [{"id": 0, "start": 1, "end": 2.5, "text": " Hi."}],
        {"text": "Hi.", "chunks": [{"timestamp": [1, 2.5], "text": " Hi."}]},
        {
            "transcription": [
                {"timestamps": {"from": "00:00:01,000", "to": "00:00:02,500"}, "text": "Hi."}
            ]
        },
    ],
)
def test_whisper_and_its_kin(write, document):
    assert read(write("c.json", json.dumps(document))).of(*TIMED) == [("Hi.", None, 1, 2.5)]


def test_a_broken_segment_is_an_error_with_its_line(write):
    text = '{"segments": [\n{"start": 0, "end": 1, "text": "a", "speaker": "S1"},\n{"text": "b"}]}'
    found = read(write("c.json", text))
    assert found.of("text", "speaker") == [("a", "S1"), ("b", None)]
    assert found.errors == ["c.json:3: a time is missing, or is not a number"]


@pytest.mark.parametrize(
    "text",
    [
        "Kim: we left\nLee: why\nKim: it rained",
        "Kim: we\n  left\n\nLee: why\n\nKim: it\nrained",
        "Kim:\nwe left\nLee:\nwhy\nKim:\nit rained",
        "**Kim:** we left\n**Lee**: why\n[Kim]: it rained",
        "[00:00:01] Kim: we left\nLee (00:02): why\n00:03 Kim: it rained",
        "Kim  0:01\nwe left\n\nLee  0:02\nwhy\n\nKim  0:03\nit rained",
        "1/2/24, 10:00 - Kim: we left\n1/2/24, 10:01 - Lee: why\n[1/2/24, 10:02:00] Kim: it rained",
    ],
)
def test_turns_as_people_type_them(write, text):
    wanted = [("we left", "Kim"), ("why", "Lee"), ("it rained", "Kim")]
    assert read(write("c.txt", text)).of("text", "speaker") == wanted


def test_turns_keep_their_title_remarks_and_further_paragraphs(write):
    text = (
        "Date: 3 May\n\nQ: Why?\nA: Rain.\n\nWarning: it was loud.\n[laughs]\nQ: And?\nA: Snow.\n"
    )
    assert read(write("c.txt", text)).of("text", "speaker")[:5] == [
        ("Date: 3 May", None),
        ("Why?", "Q"),
        ("Rain.", "A"),
        ("Warning: it was loud.", "A"),
        ("[laughs]", None),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "We left.\nWarning: the floor is wet.\nWe came back.",
        "Warning: wet\nError: fell\nWarning: dry\nError: slid",
        "Paris: a city\nRome: another\nOslo: a third",
        "He said: go\nShe said: no\nHe said: yes",
        "10:30 is too early\n11:00 is fine",
        "Kim: hi\nLee: ho\nKim: so\n" + "we left\n" * 9,
    ],
)
def test_other_text_with_colons_stays_as_it_is(write, text):
    found = read(write("c.txt", text))
    assert (found.texts, found.corpus.columns) == (text.splitlines(), [])


def test_numbers_before_colons_are_no_speakers(write):
    lines = ["1609459200: it rains", "1609459200: it pours", "1609459260: it clears"] * 2
    assert read(write("c.txt", "\n".join(lines))).texts == lines


def test_the_format_can_be_named_either_way(write):
    path = write("c.txt", "Paris: a city\n")
    assert read(path, corpus_format="turns").of("text", "speaker") == [("a city", "Paris")]
    assert read(CASES / "speakers.txt", corpus_format="text").texts[0].startswith("Interviewer: ")
