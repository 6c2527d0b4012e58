"""Bytes to text, in corpora, treebanks and grammars."""

import pytest

import tflex
from tests.support.corpora import read
from tflex.storage.treebanks import read_treebank

ENGLISH = "Kim,We went to the station and waited for the train.\n"


def misread(text, encoding, taken_for):
    mark = pytest.mark.xfail(strict=True, reason=f"chardet takes so little for {taken_for}")
    return pytest.param(text, encoding, marks=mark)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Michał and Łukasz are in Wrocław", "cp1250"),
        ("Jiří met Dvořák in Plzeň", "cp1250"),
        ("Иван and Ольга are in Москва", "cp1251"),
        ("Νίκος and Ελένη are in Αθήνα", "cp1253"),
        ("田中 and 佐藤 are in 東京", "cp932"),
        ("王伟说我们明天去北京", "gbk"),
        ("민준 and 서연 are in 서울", "cp949"),
        ("テスト です", "iso2022_jp"),
        ("José and Zoë paid £5 for the crème brûlée", "cp1252"),
        ("She didn\u2019t go… “Why?”", "cp1252"),
        ("\x1b[1mThe café\x1b[0m is closed", "cp1252"),
        ("The café is closed", "utf-16-le"),
        ("The café is closed", "utf-16-be"),
        ("The café is closed", "utf-32"),
        misread("Déjà vu", "cp1252", "Cyrillic"),
        misread("“I\u2019m here", "cp1252", "Japanese"),
        misread("王伟 and 李娜 are in 北京", "gbk", "Korean"),
        misread("Ayşe and Çağla are in İzmir", "cp1254", "Western"),
        misread("The café in Zürich is très bon", "cp850", "a Windows code page"),
    ],
)
@pytest.mark.parametrize("n_before", [0, 5000])
def test_one_foreign_line_is_read_wherever_it_stands(write, text, encoding, n_before):
    content = f"speaker,text\n{ENGLISH * n_before}Bo,{text}\n".encode(encoding)
    assert read(write("c.csv", content)).texts[-1] == text


def test_a_guess_is_said_and_the_option_overrides_it(write):
    path = write("c.txt", "Paweł is in Łódź".encode("cp1250"))
    assert "c.txt: not UTF-8, and read as cp1250; --encoding" in read(path).notes
    found = read(path, encoding="latin-1")
    assert (found.texts, found.notes) == (["Pawe³ is in £ód\x9f"], "")


@pytest.mark.parametrize(
    "n_good",
    [60, pytest.param(3, marks=pytest.mark.xfail(strict=True, reason="taken for a code page"))],
)
def test_a_stray_byte_in_utf_8_is_refused_with_its_line(write, n_good):
    with pytest.raises(tflex.CorpusError, match=f"c.txt:{n_good + 1}: not utf-8 text.*--encoding"):
        read(write("c.txt", "The café is closed\n".encode() * n_good + b"caf\xe9\n"))


def test_treebanks_and_grammars_are_decoded_alike(write):
    tree = "(S (N Paweł) (V left) (N Łódź))".encode("cp1250")
    assert next(read_treebank(write("gold.ptb", tree))).words == ["Paweł", "left", "Łódź"]
    parser = tflex.Parser(write("g.cfg", "S -> 'Paweł' 'left' 'Łódź'".encode("cp1250")))
    assert parser.parse("Paweł left Łódź").status == "complete"
