"""Development sentences, each with one fault put in.

Model-written rules make the faults from the treebanks' annotation. Nobody has checked them.

python -m benchmarks.english.minimal_pairs DATA
"""

import argparse
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import conllu
from conllu.models import Token, TokenList
from lemminflect import getInflection
from tabulate import tabulate

import tflex

N_PAIRS, FEWEST_WORDS, MOST_WORDS = 500, 4, 25
TREEBANKS = ("ewt-dev", "gum-written-dev", "gum-spoken-dev")
#: A word's number, and what stands in its place.
Change = dict[int, str]

_OTHER_NUMBER = {"is": "are", "was": "were", "has": "have", "does": "do", "this": "these"}
_OTHER_NUMBER |= {"that": "those"}
_OTHER_NUMBER |= {plural: singular for singular, plural in _OTHER_NUMBER.items()}
_WRONG_REFLEXIVE = {"i": "himself", "we": "herself", "you": "myself", "he": "myself"}
_WRONG_REFLEXIVE |= {"she": "yourself", "they": "himself"}
_NEED_OBJECTS = "put bring contain include send find take make give need buy use keep provide love"
_TAKE_NO_OBJECT = "arrive come happen go die sleep exist stay live talk occur appear"


class Pair(NamedTuple):
    kind: str
    original: str
    altered: str


def _below(sentence: TokenList, head: Token, *relations: str) -> list[Token]:
    return [w for w in sentence if w["head"] == head["id"] and w["deprel"].startswith(relations)]


def _disagreeing(sentence: TokenList, clause: Token) -> Iterator[Change]:
    """With the finite verb of the clause in the other number."""
    for verb in [*_below(sentence, clause, "aux", "cop"), clause][:1]:
        form = verb["form"].lower()
        if form in _OTHER_NUMBER and verb["xpos"] in ("VBZ", "VBP", "VBD"):
            yield {verb["id"]: _OTHER_NUMBER[form]}
        elif verb["upos"] == "VERB" and verb["xpos"] in ("VBZ", "VBP") and form.isalpha():
            tag = "VBP" if verb["xpos"] == "VBZ" else "VBZ"
            yield {verb["id"]: getInflection(verb["lemma"], tag)[-1]}


def subject_agreement(sentence: TokenList, word: Token) -> Iterator[Change]:
    for subject in _below(sentence, word, "nsubj"):
        if subject["xpos"] in ("NN", "NNS", "PRP") and not _below(sentence, subject, "conj", "acl"):
            yield from _disagreeing(sentence, word)


def agreement_across_relatives(sentence: TokenList, word: Token) -> Iterator[Change]:
    for subject in _below(sentence, word, "nsubj"):
        is_relative = word["deprel"] == "acl:relcl" and subject["xpos"] in ("WDT", "WP")
        if is_relative or _below(sentence, subject, "acl:relcl"):
            yield from _disagreeing(sentence, word)


def determiners(sentence: TokenList, word: Token) -> Iterator[Change]:
    for determiner in _below(sentence, word, "det") if word["upos"] == "NOUN" else ():
        if (form := determiner["form"].lower()) in _OTHER_NUMBER:
            yield {determiner["id"]: _OTHER_NUMBER[form]}
        elif form in ("a", "an", "every", "each", "another") and word["xpos"] == "NN":
            yield {word["id"]: getInflection(word["lemma"], "NNS")[0]}


def reflexives(sentence: TokenList, word: Token) -> Iterator[Change]:
    for subject in _below(sentence, word, "nsubj"):
        for thing in _below(sentence, word, "obj"):
            if thing["xpos"] == "PRP" and (wrong := _WRONG_REFLEXIVE.get(subject["form"].lower())):
                yield {thing["id"]: wrong}


def verb_forms(sentence: TokenList, word: Token) -> Iterator[Change]:
    for auxiliary in _below(sentence, word, "aux")[-1:] if word["upos"] == "VERB" else ():
        tag = {"VB": "VBG", "VBG": "VB", "VBN": "VB"}.get(word["xpos"])
        if tag and auxiliary["id"] < word["id"]:
            yield {word["id"]: getInflection(word["lemma"], tag)[0]}


def argument_frames(sentence: TokenList, word: Token) -> Iterator[Change]:
    things = [thing for thing in _below(sentence, word, "obj") if thing["id"] > word["id"]]
    is_plain = word["upos"] == "VERB" and not _below(sentence, word, "iobj", "xcomp", "compound")
    if is_plain and word["lemma"] in _NEED_OBJECTS.split() and things:
        phrase = {things[0]["id"]}
        for _ in sentence:
            phrase |= {w["id"] for w in sentence if w["head"] in phrase}
        yield dict.fromkeys(phrase, "")
    elif is_plain and word["lemma"] in _TAKE_NO_OBJECT.split() and not things:
        yield {word["id"]: f"{word['form']} them"}


def gaps(sentence: TokenList, word: Token) -> Iterator[Change]:
    things = _below(sentence, word, "obj")
    if things and things[0]["xpos"] in ("WDT", "WP") and things[0]["id"] < word["id"]:
        yield {word["id"]: f"{word['form']} it"}


KINDS: list[Callable[[TokenList, Token], Iterator[Change]]] = [
    *(gaps, reflexives, agreement_across_relatives, argument_frames),
    *(verb_forms, determiners, subject_agreement),
]


def _text(sentence: TokenList, change: Change) -> str:
    return " ".join(filter(None, [change.get(word["id"], word["form"]) for word in sentence]))


def pairs(data: Path) -> list[Pair]:
    """Drawn evenly over the kinds, from the sentences with a subject and no marked typo."""
    sentences = [
        TokenList([word for word in sentence if isinstance(word["id"], int)])
        for name in TREEBANKS
        for sentence in conllu.parse((data / "treebanks" / f"{name}.conllu").read_text("utf-8"))
    ]
    sentences = [
        sentence
        for sentence in sentences
        if FEWEST_WORDS <= len(sentence) <= MOST_WORDS
        and any(word["deprel"] == "root" and _below(sentence, word, "nsubj") for word in sentence)
        and not any("Typo" in (word["feats"] or ()) for word in sentence)
    ]
    dice, chosen = random.Random(0), dict[str, Pair]()
    for number, kind in enumerate(KINDS):
        found = {}
        for sentence in sentences:
            original = _text(sentence, {})
            for change in [change for word in sentence for change in kind(sentence, word)]:
                altered = _text(sentence, change)
                if original not in chosen and altered.lower() != original.lower():
                    found[original] = Pair(kind.__name__.replace("_", " "), original, altered)
        wanted = min(len(found), (N_PAIRS - len(chosen)) // (len(KINDS) - number))
        chosen |= dict(dice.sample(sorted(found.items()), wanted))
    return list(chosen.values())


def verdict(parser: tflex.Parser, text: str) -> str:
    result = parser._engine.parse(text, text.split())
    if result.status != "complete" or not result.best:
        return "fragments"
    return "repair" if ":repair " in (result.best.semantics or "") else "clean"


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with treebanks/")
    options.add_argument("--model")
    arguments = options.parse_args()
    parser, counts = tflex.Parser(model=arguments.model), defaultdict[str, Counter[str]](Counter)
    for kind, original, altered in pairs(arguments.data):
        found = ["pairs", f"original {verdict(parser, original)}", verdict(parser, altered)]
        counts[kind].update(found)
    counts["all"] = sum(counts.values(), Counter())
    columns = ["original clean", "clean", "repair", "fragments"]
    rows = [
        [kind, count["pairs"], *[100 * count[name] / count["pairs"] for name in columns]]
        for kind, count in counts.items()
    ]
    heads = ["fault", "pairs", "originals clean", "altered: clean", "with a repair", "fragments"]
    print(tabulate(rows, heads, "github", floatfmt=".1f"))


if __name__ == "__main__":
    main()
