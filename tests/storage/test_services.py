"""The exports of chat, meeting and transcription services. All the samples are model-written."""

import json

import pytest

from tests.support.corpora import FILES, docx, read, tarred, zipped
from tflex.storage.formats.services import logs

TIMED = ("text", "speaker", "start_s", "end_s")


def said(write, text, name="c.txt", **choices):
    return read(write(name, text), **choices).of("speaker", "text")


@pytest.mark.parametrize(
    "stamp",
    [
        "5/2/23, 7:41\u202fPM - ",
        "02.05.23, 19:41 - ",
        "2.5.2023 klo 19.41 - ",
        "02/05/2023 \xe0 19:41 - ",
        "2/5/23 7:41\xa0p.\xa0m. - ",
        "02.05.23, 7:41 nachm. - ",
        "2023/5/2 \u4e0b\u53487:41 - ",
        "02-05-2023 19:41 - ",
        "2023. 05. 02. 19:41 - ",
        "[2023-05-02, 7:41:09\u202fPM] ",
        "\u200e[02.05.23, 19:41:09] ",
        "[2/5/23, 7:41:09 p.m.] ",
        "02/05/2023, 19:41:09: ",
        "2023-05-02 19:41 ",
    ],
)
def test_whatsapp_in_any_locale_with_any_names(write, stamp):
    names = ["Ada Okafor", "\u202a+44 7700 900123\u202c", "\U0001f41d", "~\u202fgran", 'Bo "B" Li']
    text = "".join(f"{stamp}{name}: Note: it is {n}.\n" for n, name in enumerate(names))
    shown = ["Ada Okafor", "+44 7700 900123", "\U0001f41d", "~ gran", 'Bo "B" Li']
    assert said(write, text) == [(name, f"Note: it is {n}.") for n, name in enumerate(shown)]


def test_whatsapps_notices_are_nobodys_and_a_message_may_have_many_lines(write):
    lines = [
        "5/2/23, 19:40 - Messages and calls are end-to-end encrypted. Tap to learn more.",
        "5/2/23, 19:41 - Ada: Bring these.\nKim: the keys\n\nAnd a map.",
        '5/2/23, 19:42 - Ada changed the subject from "Trip" to "Trip: May"',
        "5/2/23, 19:43 - Bo: <Media omitted>",
        "5/2/23, 19:44 - Bo left",
        "5/2/23, 19:45 - Ada: Fine. <This message was edited>",
    ]
    found = read(write("c.txt", "\n".join(lines)))
    assert found.of("speaker", "text") == [
        (None, "Messages and calls are end-to-end encrypted. Tap to learn more."),
        ("Ada", "Bring these. Kim: the keys And a map."),
        (None, 'Ada changed the subject from "Trip" to "Trip: May"'),
        ("Bo", ""),
        (None, "Bo left"),
        ("Ada", "Fine."),
    ]
    assert found.of("timestamp", "text_as_written")[3] == ("5/2/23, 19:43", lines[3])
    assert "turns without words, which are rows with an empty text: 1" in found.notes


def test_contacts_may_be_called_anything(write):
    text = "5/2/23, 19:41 - Dad at home: Hi.\n5/2/23, 19:42 - Info desk: Yes?\n"
    assert said(write, text) == [("Dad at home", "Hi."), ("Info desk", "Yes?")]


def test_whatsapp_from_an_iphone(write):
    chat = "[02/05/2023, 19:40:00] Trip: \u200eMessages and calls are end-to-end encrypted.\r\n"
    chat += "[02/05/2023, 19:41:00] Ada: Look.\r\n"
    chat += "\u200e[02/05/2023, 19:42:00] Ada: \u200e<attached: 00000003-PHOTO.jpg>\r\n"
    export = zipped({"_chat.txt": chat, "00000003-PHOTO.jpg": b"\xff\xd8\xff"})
    assert said(write, export, "WhatsApp Chat.zip") == [
        (None, "Messages and calls are end-to-end encrypted."),
        ("Ada", "Look."),
        ("Ada", ""),
    ]


@pytest.mark.parametrize(
    "line",
    ["2023-05-02 19:41:0{} - Connection failed: timeout", "[2023-05-02 19:41:0{}] INFO: started"],
)
def test_a_programs_log_is_no_chat(write, line):
    lines = [line.format(n) for n in range(4)]
    assert read(write("c.txt", "\n".join(lines))).texts == lines


def test_one_line_like_a_heading_swallows_no_others(write):
    lines = ["5/2/23, 19:41 - Ada: my diary", *["We left early."] * 9]
    assert read(write("c.txt", "\n".join(lines))).texts == lines


@pytest.mark.parametrize(
    "layout",
    [
        "09:00:0{n} From {name} to Everyone:\n\t{text}\n",
        "09:00:0{n} From {name} To Everyone:\n    {text}\n\n",
        "09:00:0{n}\t From  {name}  to  Kim(Direct Message) : {text}\n",
        "09:00:0{n}\t From {name} : {text}\n",
        "2023-05-02 09:00:0{n} From {name} to Everyone:\n\t{text}\n",
        "00:00:0{n}\t{name}:\t{text}\n",
        "[{name}] 09:00:0{n}\n{text}\n\n",
        "[2023-05-02 09:00:0{n}] <{name}> {text}\n",
        "{name}    00:00:0{n}    {text}\n\n",
        "{name}\t00:0{n}\t{text}\n",
        "00:00:0{n} {name}\n{text}\n",
    ],
)
def test_meetings_and_transcripts_as_text(write, layout):
    turns = [("Ada Okafor", "Go to it: now"), ("bo's iPad", "Yes"), ("Ada Okafor", "From here?")]
    text = "".join(layout.format(n=n, name=who, text=t) for n, (who, t) in enumerate(turns))
    assert said(write, text) == turns


def test_zooms_replies_and_reactions_are_not_the_speakers_words(write):
    text = '09:00:01 From Ada to Bo (Direct Message):\n\tReplying to "Is it..."\n\t\n\tIt is.\n'
    text += '09:00:02 From Bo to Everyone:\n\tReacted to "It is." with \U0001f44d\n'
    assert read(write("c.txt", text)).of("speaker", "recipient", "text", "start_s") == [
        ("Ada", "Bo (Direct Message)", "It is.", 32401),
        ("Bo", "Everyone", "", 32402),
    ]


@pytest.mark.parametrize("heading", ["00:00:0{0} Speaker {0}", "Speaker {0}"])
def test_words_transcribe_with_its_title(write, heading):
    lines = ["Audio file", "call.m4a", "Transcript", heading.format(1), "Yes", heading.format(2)]
    body = "".join(f"<w:p><w:r><w:t>{line}</w:t></w:r></w:p>" for line in [*lines, "It is late."])
    assert said(write, docx(body), "c.docx") == [
        *[(None, line) for line in lines[:3]],
        ("Speaker 1", "Yes"),
        ("Speaker 2", "It is late."),
    ]


@pytest.mark.parametrize(
    "layout", ["{}  0:0{}\n{}\n\n", "{}    00:00:0{}    {}\n", "{} (0:0{}): {}\n"]
)
@pytest.mark.parametrize(
    "footer", ["Transcribed by https://otter.ai", "END OF TRANSCRIPT", "Ada stopped transcription"]
)
def test_a_footer_is_nobodys_turn(write, layout, footer):
    turns = [("Ada", "Why?"), ("Bo", "It rained."), ("Ada", "Oh")]
    text = "".join(layout.format(who, n, words) for n, (who, words) in enumerate(turns))
    assert said(write, text + footer) == [*turns, (None, footer)]


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("c.txt", "(speaker {1}) {2}\n"),
        ("c.txt", "[00:00:0{0}.000 --> 00:00:0{0}.900]  (speaker {1}) {2}\n"),
        ("c.srt", "{0}\n00:00:0{0},000 --> 00:00:0{0},900\n(speaker {1}) {2}\n\n"),
    ],
)
def test_whisper_cpp_with_a_speaker_that_it_cannot_tell(write, name, layout):
    turns = [(1, 0, "Why?"), (2, "?", "Hm. [SPEAKER_TURN]"), (3, 1, "Rain.")]
    text = "".join(layout.format(*turn) for turn in turns)
    assert said(write, text, name) == [("speaker 0", "Why?"), (None, "Hm."), ("speaker 1", "Rain.")]


def test_a_further_service_is_one_row_of_the_table(write, monkeypatch):
    row = logs.Layout(r"\{(?P<start>\d\d:\d\d)\} (?P<speaker>\w+) says ")
    monkeypatch.setitem(logs.LAYOUTS, "another", row)
    found = read(write("c.txt", "{00:01} Ada says hi\n{00:02} Bo says ho\n"))
    assert found.of("speaker", "text", "start_s") == [("Ada", "hi", 1), ("Bo", "ho", 2)]


def changed(write, name, change):
    document = json.loads((FILES / name).read_text())
    change(document)
    return read(write(name, json.dumps(document)))


def test_amazon_with_speakers_only_in_its_segments(write):
    def as_in_older_files(document):
        for item in document["results"]["items"]:
            del item["speaker_label"]
        document["results"]["speaker_labels"]["segments"][1]["speaker_label"] = "spk_0"

    assert changed(write, "aws-speakers.json", as_in_older_files).of(*TIMED)[:2] == [
        ("Did the parcel come?", "spk_0", 2, 5),
        ("It came at noon.", "spk_0", 6, 9),
    ]


def test_amazon_with_channels(write):
    def by_channel(document):
        results = document["results"]
        for item in results["items"]:
            del item["speaker_label"]
        segments = results.pop("speaker_labels")["segments"]
        items = [segments[n]["items"] + segments[n + 2]["items"] for n in (0, 1)]
        channels = [{"channel_label": f"ch_{n}", "items": items[n]} for n in (0, 1)]
        results["channel_labels"] = {"channels": channels}

    found = changed(write, "aws-speakers.json", by_channel)
    assert found.of("speaker", "end_s") == [("ch_0", 5), ("ch_1", 9), ("ch_0", 13), ("ch_1", 17)]


def test_assemblyai_without_utterances_or_as_sentences(write):
    def as_sentences(document):
        document["sentences"] = document.pop("utterances")
        del document["text"], document["words"]

    wanted = read(FILES / "assemblyai.json").of(*TIMED)
    assert wanted[0] == ("Did the parcel come?", "A", 2, 5)
    for change in (as_sentences, lambda document: document.update(utterances=None)):
        assert changed(write, "assemblyai.json", change).of(*TIMED) == wanted


def test_rev_with_names_without_punctuation_and_with_a_broken_monologue(write):
    def change(document):
        first, second, *_ = document["monologues"]
        first["elements"] = [one for one in first["elements"] if one["type"] == "text"]
        first["speaker_info"] = {"id": "a", "display_name": "Ada"}
        del second["elements"]

    found = changed(write, "rev.json", change)
    assert found.of(*TIMED)[0] == ("Did the parcel come", "Ada", 2, 5)
    assert (len(found.rows), found.errors) == (4, ["rev.json:1: a segment without its text"])


def message(user, text, **more):
    return {"type": "message", "user": user, "text": text, "ts": "1683056460.000200", **more}


DAY = [
    message("U2", "<@U2> has joined the channel", subtype="channel_join"),
    message("U1", "<@U2> see <https://a.example|this> &amp; <#C1|news>, <!here>"),
    message("U2", "Is 1 &lt; 2?", user_profile={"real_name": "Bo Li", "name": "bo"}),
]
SAID_IN_SLACK = [
    (None, "@Bo Li has joined the channel"),
    ("Ada Okafor", "@Bo Li see this & #news, @here"),
    ("Bo Li", "Is 1 < 2?"),
]


def test_slacks_export_packed_or_not(write):
    files = {
        "channels.json": [{"id": "C1", "name": "news", "purpose": {"value": "All of the news."}}],
        "integration_logs.json": [],
        "news/2023-05-02.json": DAY,
        "users.json": [{"id": "U1", "name": "ada", "profile": {"real_name": "Ada Okafor"}}],
    }
    files = {name: json.dumps(content) for name, content in files.items()}
    folder = [write(f"in/{name}", content) for name, content in files.items()][-1].parent
    within = {f"export/{name}": content for name, content in files.items()}
    for corpus in (folder, write("c.zip", zipped(files)), write("c.tgz", tarred(within, "gz"))):
        assert read(corpus).of("speaker", "text") == SAID_IN_SLACK


def test_one_day_of_slack_keeps_its_own_columns(write):
    found = read(write("day.json", json.dumps(DAY)))
    assert found.of("speaker", "user", "timestamp")[1:] == [
        ("U1", "U1", "2023-05-02T19:41:00Z"),
        ("Bo Li", "U2", "2023-05-02T19:41:00Z"),
    ]
