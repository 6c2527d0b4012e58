# The closed classes. Model-written. A word listed here gets no derived senses.

# ---- Pronouns

i: pronoun agr=1s case=nom binds=me class=person
me: pronoun agr=1s case=acc class=person lemma=i
we: pronoun agr=pl case=nom binds=us class=person
us: pronoun agr=pl case=acc class=person lemma=we
you, y'all: pronoun agr=pl binds=you class=person
ya, u: pronoun*0.3 agr=pl binds=you class=person lemma=you
you guys, you folks, you people, you two: pronoun agr=pl binds=you class=person lemma=you inner=nmod:unmarked/head
he: pronoun case=nom binds=him class=person
she: pronoun case=nom binds=her class=person
him: pronoun case=acc class=person lemma=he
her: pronoun case=acc class=person lemma=she | possessive class=person lemma=she
they: pronoun agr=pl case=nom binds=them
them, 'em, em: pronoun agr=pl case=acc lemma=they
it: pronoun form=ref/it binds=it
there: pronoun agr=any-agr form=there
myself: pronoun case=acc self=me class=person
yourself, yourselves: pronoun case=acc self=you class=person
himself: pronoun case=acc self=him class=person
herself: pronoun case=acc self=her class=person
ourselves: pronoun case=acc self=us class=person
oneself: pronoun case=acc class=person
itself: pronoun case=acc self=it
themselves: pronoun case=acc self=them
myself, yourself, himself, herself, ourselves, yourselves, itself, themselves: reflexive
each other, one another: pronoun case=acc spec=reciprocal inner=head/fixed
this, that: pronoun*0.7 article=this
these, those: pronoun*0.5 agr=pl article=this shape=common
someone, somebody: pronoun shape=common indefinite=+ spec=some class=person
anyone, anybody: pronoun shape=common indefinite=+ spec=any class=person
everyone, everybody: pronoun shape=common indefinite=+ spec=every class=person
nobody, noone: pronoun shape=common indefinite=+ spec=no class=person
no one: pronoun*3 shape=common indefinite=+ spec=no class=person inner=det/head
something, someplace, some place: pronoun shape=common indefinite=+ spec=some
anything, anyplace: pronoun shape=common indefinite=+ spec=any
everything: pronoun shape=common indefinite=+ spec=every
nothing: pronoun shape=common indefinite=+ spec=no
none: pronoun agr=any-agr shape=common spec=no
who: pronoun agr=any-agr wh=+ spec=wh class=person indefinite=+ | relative-pronoun marked=who
whom: pronoun case=acc wh=+ spec=wh class=person lemma=who | relative-pronoun marked=which
what: pronoun agr=any-agr wh=+ spec=wh free=+ indefinite=+ | determiner wh=+ free=+
whoever: pronoun wh=ever spec=any free=+ class=person
whatever: pronoun wh=ever spec=any free=+ indefinite=+ | pronoun*0.05 spec=any
whatever, whichever: determiner wh=ever free=+
which: determiner wh=+ alone=+ | relative-pronoun marked=which
that: relative-pronoun | complementizer

my: possessive class=person lemma=i
your: possessive class=person lemma=you
his: possessive possessive-pronoun*0.02 lemma=he
its: possessive lemma=it
our: possessive class=person lemma=we
their: possessive lemma=they
whose: possessive wh=+ spec=wh lemma=who
mine: possessive-pronoun lemma=i | noun*0.1 class=place
yours: possessive-pronoun lemma=you
hers: possessive-pronoun lemma=she
ours: possessive-pronoun lemma=we
theirs: possessive-pronoun lemma=they
's: possessive-marker
': possessive-marker*2

# ---- Determiners and quantifiers

the: determiner article=the
a, an: determiner agr=3s mass=- article=a lemma=a
this: determiner agr=3s agrees=3s article=this
that: determiner agr=3s article=this
these, those: determiner agr=pl agrees=pl article=this
this, next, last: determiner*0.9 agr=3s mass=- deictic=+ rel=amod
any: determiner alone=+
some: determiner agr=pl alone=+ | determiner agr=3s mass=+ alone=+ | determiner*0.1 agr=3s mass=-
no: determiner
every: determiner agr=3s mass=-
each, either, neither: determiner agr=3s mass=- alone=+
another: determiner agr=3s mass=- alone=+ | determiner*0.1 agr=pl
all: determiner agr=pl alone=+ | determiner*0.5 agr=3s mass=+ alone=+ | predeterminer before=the/this
both: determiner agr=pl alone=+ | predeterminer before=the/this | preconjunction
half: predeterminer before=the/this/a | pronoun*0.3 agr=any-agr shape=common spec=a class=amount
half: noun*0.5 class=amount | adverb*0.1 position=grading gradable=-
half: forms plural=halves
such: predeterminer before=a degree=so | long-adjective*0.3 position=attributive
quite, rather, what: predeterminer before=a
all, both, each: floating-quantifier | adverb*0.3 position=medial gradable=-
many: determiner agr=pl alone=+ gradable=+ rel=amod | long-adjective*0.05 position=attributive
few: determiner*0.5 agr=pl alone=+ gradable=+ rel=amod | number*0.5
more and more: determiner*2 alone=+ rel=amod inner=head/cc/conj | adverb*2 position=grading/final gradable=- class=degree
several: determiner agr=pl alone=+ rel=amod
much: determiner agr=3s mass=+ alone=+ gradable=+ rel=amod
little: determiner*0.1 agr=3s mass=+ alone=+ gradable=+ rel=amod
little: long-adjective
more: determiner agr=pl alone=+ degree=comparative rel=amod
more, less: determiner agr=3s mass=+ alone=+ degree=comparative rel=amod
more, less: long-adjective*0.02 degree=comparative
fewer, less: determiner*0.7 agr=pl alone=+ degree=comparative rel=amod
most: determiner agr=pl alone=+ rel=amod | determiner*0.5 agr=3s mass=+ alone=+ rel=amod
the most, the least: determiner*0.3 alone=+ rel=amod inner=det/head | adverb*0.2 position=final inner=det/head
enough: determiner agr=pl alone=+ degree=so rel=amod
enough: determiner agr=3s mass=+ alone=+ degree=so rel=amod | adverb*0.1 position=final gradable=-
a few: determiner agr=pl alone=+ rel=amod inner=det/head | number*0.5 inner=det/head
quite a few: determiner agr=pl alone=+ rel=amod inner=advmod/det/head
a couple: determiner agr=pl rel=nummod inner=det/head
a little: determiner*0.3 agr=3s mass=+ alone=+ rel=amod inner=det/head
a lot, a couple, a number, a bunch, a majority, the majority, the rest: pronoun*2 agr=any-agr shape=common spec=a class=amount sort=entity inner=det/head
a whole lot, a whole bunch, an awful lot, a great deal, a good deal: pronoun*2 agr=any-agr shape=common spec=a class=amount sort=entity inner=det/amod/head
lots, plenty, tons: pronoun agr=any-agr shape=common spec=a class=amount sort=entity
one: noun*0.5 class=entity
other: long-adjective position=attributive degree=superlative
others: plural-noun lemma=other
own, same, only, next, last: long-adjective position=attributive degree=superlative
next, last: adverb*0.05 position=initial/final/locative gradable=- class=time-loc
last: v*0.05 v-np*0.05 subject=theme object=duration class=continue
own: v-np*0.5 subject=pivot class=possess
the same: long-adjective*0.5 position=predicative degree=as inner=det/head
very: long-adjective*0.01 position=attributive
else: else | adverb*0.01 position=initial gradable=- class=discourse
's: us

# ---- Auxiliaries

be: auxiliary takes=be vform=base
being: auxiliary takes=be vform=ing | noun*0.02 class=person
been: auxiliary takes=be vform=pastpart
am: auxiliary takes=be agr=1s tense=pres
'm: auxiliary takes=be agr=1s tense=pres weak=+
is: auxiliary takes=be agr=3s agrees=3s tense=pres
's: auxiliary takes=be agr=3s agrees=3s tense=pres weak=+
are: auxiliary takes=be agr=pl agrees=pl tense=pres
r: auxiliary*0.05 takes=be agr=pl tense=pres
're: auxiliary takes=be agr=pl tense=pres weak=+
was: auxiliary takes=be agr=3s/1s agrees=3s tense=past
were: auxiliary takes=be agr=pl agrees=pl tense=past supposes=+ | auxiliary*0.01 takes=be agr=3s/1s tense=past supposes=+
ai: auxiliary*0.5 takes=be/pastpart tense=pres
have: auxiliary takes=pastpart vform=fin/base agr=non-3s agrees=pl tense=pres
've: auxiliary takes=pastpart vform=fin/base agr=non-3s tense=pres weak=+
has: auxiliary takes=pastpart agr=3s agrees=3s tense=pres
's: auxiliary*0.4 takes=pastpart agr=3s tense=pres weak=+
had: auxiliary takes=pastpart tense=past supposes=+
'd: auxiliary*0.5 takes=pastpart tense=past weak=+ | auxiliary modality=would weak=+
having: auxiliary*0.3 takes=pastpart vform=ing
do: auxiliary takes=do agr=non-3s agrees=pl tense=pres
does: auxiliary takes=do agr=3s agrees=3s tense=pres
did: auxiliary takes=do tense=past
can, ca: auxiliary tense=pres modality=can
can: noun*0.02 class=container | v-np*0.003
could: auxiliary modality=could
will, wo: auxiliary tense=future
will: mass-noun*0.02 class=cognition
'll: auxiliary tense=future weak=+
would: auxiliary modality=would
shall, sha: auxiliary tense=future modality=shall
should: auxiliary modality=should supposes=+
may: auxiliary modality=may
might: auxiliary modality=might
must: auxiliary modality=must
ought to: auxiliary modality=ought inner=head/mark
ought: auxiliary*0.01 modality=ought
had better, 'd better: auxiliary modality=should inner=head/advmod
would rather, 'd rather: auxiliary*2 modality=prefer inner=head/advmod
better: auxiliary*0.02 modality=should
to, na, ta: infinitive-marker
not: negation | adverb*0.1 position=focus gradable=- class=negation
not: clause-substitute*0.3
n't: negation weak=+

# ---- Prepositions. A sense of place is the usual one; a time as ground calls for the other,
# which no verb selects.

at: preposition prep=at bias=neutral class=spatial-loc ground-is=physical/abstract strands=+ clausal=+
at: preposition*0.8 prep=hour bias=neutral class=time-loc ground-is=time
in: preposition prep=in bias=neutral class=spatial-loc ground-is=physical/abstract strands=+ clausal=+
in: preposition*0.8 bias=neutral class=time-loc ground-is=time
on: preposition prep=on bias=neutral class=spatial-loc ground-is=physical/abstract strands=+ clausal=+
on: preposition*0.8 bias=neutral class=time-loc ground-is=time
upon: preposition prep=on class=spatial-loc clausal=+
of: preposition prep=of bias=of strands=+ clausal=+
to: preposition prep=to bias=noun class=goal strands=+ clausal=+
from: preposition prep=from bias=noun class=source strands=+ clausal=+ stacks=+
for: preposition prep=for bias=neutral class=purpose ground-is=physical/abstract strands=+ clausal=+
for: preposition*0.8 bias=neutral class=duration ground-is=time
with: preposition prep=with bias=neutral class=accompaniment strands=+ clausal=+
without: preposition prep=without class=absence strands=+ clausal=+
by: preposition prep=by class=means ground-is=physical/abstract strands=+ clausal=+
by: preposition*0.8 prep=hour class=time-loc ground-is=time
about: preposition prep=about bias=noun class=topic strands=+ clausal=+
as: preposition*0.7 prep=as class=role clausal=+ adjectival=+
like: preposition*0.7 prep=like bias=noun class=similarity strands=+ clausal=+
unlike: preposition class=contrast
into: preposition prep=into class=goal strands=+ clausal=+
onto: preposition prep=onto class=goal
toward, towards: preposition prep=toward bias=neutral class=goal clausal=+
out of, out ta: preposition*2 prep=from bias=neutral class=source ground-is=place/thing/animate/abstract strands=+ inner=head/case
off of: preposition prep=off class=source strands=+
off: preposition*0.3 prep=off class=source
out, up, down: preposition*0.03 class=path
over: preposition*0.5 prep=over class=spatial-loc strands=+
through, thru: preposition prep=through class=path strands=+
across, along, throughout, via: preposition class=path
past: preposition*0.2 prep=past class=path | long-adjective*0.5 position=attributive | noun*0.5 class=time
around: preposition*0.7 prep=around class=spatial-loc ground-is=physical/abstract
around: preposition*0.7 prep=hour bias=neutral class=time-loc ground-is=time
under: preposition prep=under bias=neutral class=spatial-loc
above: preposition prep=above bias=neutral class=spatial-loc
below: preposition prep=below bias=neutral class=spatial-loc
behind: preposition prep=behind bias=neutral class=spatial-loc
against: preposition prep=against bias=neutral class=opposition strands=+ clausal=+
between: preposition prep=between bias=noun class=spatial-loc clausal=+
near, beside, beneath, underneath, beyond, inside, outside, within, among, amongst, amid, aboard, alongside, atop: preposition bias=neutral class=spatial-loc
near: adjective*0.1 prep=to
inside, outside: noun*0.1 class=place | long-adjective*0.05 position=attributive
next to, outside of, inside of, ahead of, across from, in between: preposition*2 bias=neutral class=spatial-loc inner=head/case
before: preposition prep=before bias=neutral class=time-loc clausal=+
after: preposition prep=after bias=neutral class=time-loc clausal=+
during: preposition class=time-loc
since, until, till, til, 'til: preposition prep=until class=time-loc stacks=+
prior to, up until: preposition*2 class=time-loc clausal=+
because of, due to, thanks to: preposition*2 class=reason clausal=+
instead of, rather than, other than, regardless of, according to, as in: preposition*2 clausal=+ stacks=+
along with, aside from, apart from, except for: preposition*2 clausal=+ inner=head/case
depending on: preposition*2 clausal=+
given: preposition*0.1 class=condition clausal=+
as far as, as for, as to, as of, in spite of, as opposed to, relative to, compared to: preposition*2 clausal=+ class=topic
despite, besides, except: preposition class=exception clausal=+
except: preposition*0.3 class=exception stacks=+
but: preposition*0.005 class=exception bias=noun
plus, re: preposition*0.1
such as, including, regarding, concerning, versus, vs, vs.: preposition*2 bias=noun
per: preposition*2 prep=per bias=noun

up: particle lex=up free=+
down: particle lex=down free=+
out: particle lex=out free=+
off: particle lex=off free=+
away: particle lex=away free=+
back: particle lex=back free=+
over: particle lex=over free=+
around: particle lex=around free=+
in: particle lex=in free=+
on: particle lex=on
along: particle lex=along
through: particle lex=through
by: particle lex=by
about: particle lex=about
across: particle lex=across
apart: particle lex=apart
forward: particle lex=forward
care: particle lex=care rel=obj | mass-noun class=act
advantage: particle lex=advantage rel=obj | noun class=quality
attention: particle lex=attention rel=obj | mass-noun class=cognition
track: particle lex=track rel=obj | noun class=road | v-np*0.3 class=search
up, down, out, off, away, back, over, around: adverb*0.2 position=locative gradable=- class=spatial-loc
in, on, through, by, about: adverb*0.02 stranded=+ position=locative gradable=- class=spatial-loc
back, away: adverb*0.3 position=final class=direction
back: noun*0.2 class=place | long-adjective*0.05 position=attributive | verb*0.01 | verb*0.1 particle=up
up, down, out, over, back, in, right, around: pointer

# ---- Conjunctions and complementizers

and, &, as well as: conjunction joins=sum/numbers
plus: conjunction*0.3 joins=sum | noun*0.02 class=quality
or: conjunction joins=choice/numbers
nor, and/or: conjunction
but: conjunction joins=contrast
yet: conjunction*0.02 joins=contrast
so: conjunction*0.1 joins=result
/: conjunction*0.3
either, neither, not only: preconjunction
because, 'cause, cuz, coz, cos: subordinator class=reason
cause: subordinator*0.05 class=reason lemma=because | noun*0.5 class=event
if: subordinator class=condition reduced=+ | whether*0.5
unless: subordinator class=condition reduced=+
when: subordinator class=time-loc reduced=+ wh=+ | subordinator*0.1 class=time-loc reduced=+
whenever, wherever: subordinator wh=+ | adverb*0.05 position=final gradable=-
where: subordinator*0.1 class=spatial-loc wh=+
while, whilst, once: subordinator class=time-loc reduced=+
while: noun*0.5 class=time use=period
before, after, until, till, til, 'til, since, as soon as, now that: subordinator class=time-loc
back when, ever since: subordinator class=time-loc inner=advmod/head
not that: subordinator*0.1 class=concession inner=advmod/head
although, though, whereas: subordinator class=concession reduced=+
even though: subordinator class=concession inner=advmod/head
as: subordinator*0.5 gapped=+ reduced=+
like: subordinator*0.2 class=similarity gapped=+
so: subordinator*0.3 class=result
so that: subordinator*2 class=result
as long as, so long as, in case, provided that, given that, as far as, except that, in that: subordinator class=condition
except: subordinator*0.1 class=exception
as if, as though: subordinator class=similarity | complementizer ctype=like
like: complementizer ctype=like
in order, so as: subordinator*3 clause=- infinitive=+ class=purpose
whether, whether or not: whether
than: comparison
as: comparison degree=as
where, when, whereby: relative-adverb
why: relative-adverb*0.3 class=reason
or something, or anything, or whatever, or so, or not, or what, and what not, and stuff, and everything, and all, and such, and whatnot, or both: extender inner=cc/head
and so on, and so forth: extender inner=cc/advmod/head
and all that: extender inner=cc/det/head
and all that stuff, and all this stuff: extender*4 inner=cc/det:predet/det/head
and that kind of thing, and that sort of thing, and that type of thing: extender*4 inner=cc/det/head/case/nmod
or something like that, or anything like that, and stuff like that, and things like that: extender*8 inner=cc/head/case/nmod
etc, etc., etcetera, et cetera: extender

# ---- Adverbs

where: adverb position=locative wh=+ spec=wh nominal=+ gradable=- class=spatial-loc
when: adverb position=final/locative wh=+ spec=wh nominal=+ gradable=- class=time-loc
why: adverb position=initial/locative wh=+ spec=wh gradable=- class=reason
why not: adverb position=final wh=+ spec=wh gradable=- class=reason inner=head/advmod
how: adverb position=locative/grading wh=+ spec=wh gradable=-
here, there, somewhere, anywhere, everywhere, nowhere, elsewhere: adverb position=final/locative nominal=+ gradable=- class=spatial-loc
here, somewhere, everywhere, elsewhere: adverb*0.5 position=initial nominal=+ gradable=- class=spatial-loc
there: adverb*0.03 position=initial nominal=+ gradable=- class=spatial-loc
upstairs, downstairs, indoors, outdoors, abroad, overseas, downtown, nearby, ahead, online, together, apart, next door: adverb position=final/locative gradable=- class=spatial-loc
inside, outside, above, below, behind, underneath, all over: adverb*0.2 position=final/locative gradable=- class=spatial-loc
downtown, nearby, online, overseas: long-adjective*0.3 position=attributive
downtown: mass-noun*0.3 class=region
home: adverb*0.5 position=final/locative gradable=- class=spatial-loc | mass-noun class=building
one way, round trip, first class, full time, part time, non-stop, nonstop: adverb*0.2 position=final/locative gradable=- inner=compound/head
nonstop, non-stop: long-adjective | noun*0.1 class=event
forward, forth, backward, backwards, aside, along, back and forth: adverb position=final gradable=- class=direction
here: inverter here=+
there, then: inverter*0.3
so, neither, nor: inverter
never, rarely, seldom, not only: inverter negative=+
now, then: adverb position=initial/medial/final nominal=+ gradable=- class=time-loc
already, once, sometime, someday, afterwards, afterward, nowadays, meanwhile: adverb*0.7 gradable=- class=time-loc
recently, lately: adverb class=time-loc nominal=+
yet, anymore, forever, overnight, tonight, any more, any longer, right away, anytime: adverb position=final gradable=- class=time-loc
yet: adverb*0.1 position=initial/medial gradable=- class=contrast
before, since: adverb*0.1 position=final gradable=- nominal=+ class=time-loc
always, never, ever, no longer: adverb position=medial gradable=- class=frequency inner=advmod/head
always, never: adverb*0.01 position=initial/final gradable=- class=frequency
ever: adverb*0.1 position=final gradable=- class=frequency
often, seldom, sometimes, usually, again: adverb class=frequency
once, twice: adverb*0.7 position=final gradable=- counts=+ class=frequency
once in a while, every once in a while, every now and then, from time to time, all of a sudden: adverb*3 position=initial/final gradable=- class=frequency
still: adverb position=initial/medial gradable=- class=time-loc | adverb*0.05 position=final gradable=- | long-adjective*0.01
just, even, only: adverb position=medial/focus gradable=- class=focus
just, only, even: adverb*0.3 position=numeric/grading gradable=- class=focus
just: adverb*0.05 position=initial gradable=- class=focus
only, even: adverb*0.02 position=final gradable=- class=focus
also, especially, particularly, mostly, mainly, primarily, at least, probably, maybe, perhaps, basically, actually, certainly, definitely: adverb position=initial/medial/final gradable=- class=qualification inner=case/head
also, especially, particularly, mostly, mainly, primarily, at least, probably, maybe, perhaps, exactly: adverb position=focus gradable=- class=focus
early, late, long, shortly, soon, immediately: adverb*0.3 position=focus gradable=- class=time-loc
especially, particularly, mostly: adverb*0.5 position=grading gradable=- class=degree
exactly: adverb position=medial/final/numeric gradable=- class=degree
right, directly, straight: adverb*0.7 position=focus gradable=- class=focus
left: adverb*0.3 position=final gradable=- class=direction
right: adverb*0.1 position=final gradable=- class=direction
left: long-adjective*0.15 postnominal=+ | noun*0.1 class=place
right: adjective*0.7 | noun*0.2 class=abstract use=fact
directly: adverb
straight: adverb*0.3 position=final | adjective
however, therefore, thus, anyway, anyways, anyhow, otherwise, instead, nevertheless, nonetheless, hence, of course, somehow, indeed, furthermore, moreover, likewise, overall: adverb*2 gradable=- class=discourse
in fact, for example, for instance, after all, in general, in particular, in addition, at first, at last, for sure, by far: adverb*2 gradable=- class=discourse rel=obl inner=case/head
for example, for instance, in particular: adverb*0.3 position=focus gradable=- class=discourse rel=nmod
for real, for free, for good, for long, at large, in common, in private, in public, on time, at once: adverb position=final/locative gradable=- rel=obl inner=case/head
by the way: adverb*2 gradable=- class=discourse rel=obl inner=case/det/head
first of all: adverb*2 gradable=- class=discourse inner=head/case/nmod
in a way, in a sense, at the moment, in the end, on the whole, for a change: adverb*2 gradable=- class=discourse rel=obl inner=case/det/head
in other words, in any case, in some ways: adverb*2 gradable=- class=discourse rel=obl inner=case/amod/head
as a matter of fact, from my point of view: adverb*2 gradable=- class=discourse rel=obl inner=case/det/head/case/nmod
for the most part, at the same time, in the long run, in the first place: adverb*2 gradable=- class=discourse rel=obl inner=case/det/amod/head
btw, imo, tbh: adverb gradable=- class=discourse
so far: adverb*2 gradable=- class=time-loc inner=advmod/head
like i said, as i said, like you said, as you said, like you say, as i say, like i say: adverb*2 gradable=- class=discourse rel=advcl inner=mark/nsubj/head
so to speak: adverb*2 gradable=- class=discourse rel=advcl inner=advmod/mark/head
overall: long-adjective position=attributive
though: adverb*0.3 position=medial/final gradable=- class=discourse
besides, plus: adverb*0.2 position=initial gradable=- class=discourse
so: adverb position=initial gradable=- class=result | adverb position=grading degree=so gradable=- class=degree
so: clause-substitute | interjection*0.02 class=continue
too: adverb position=grading degree=so gradable=- class=degree | adverb*0.5 position=final gradable=- class=addition
either, neither: adverb*0.3 position=final gradable=- class=addition
as well: adverb*2 position=final gradable=- class=addition
at all: adverb*2 position=final gradable=- class=degree rel=obl inner=case/head
as: adverb*0.5 position=grading degree=as gradable=- class=degree
more, less: adverb position=grading degree=comparative gradable=- class=degree
more, less: adverb*0.3 position=final degree=comparative gradable=- class=degree
most, least: adverb position=grading degree=superlative gradable=- class=degree
most: adverb*0.05 position=final gradable=- class=degree
very: adverb position=grading gradable=- class=degree
pretty, awfully, super: adverb position=grading gradable=- class=degree
pretty, super: adjective*0.3
real: adverb*0.6 position=grading gradable=- class=degree | adjective*0.7
all, way: adverb*0.02 position=grading gradable=- class=degree
that, this: adverb*0.03 position=grading degree=so gradable=- class=degree
quite, rather, somewhat, kind of, sort of, kinda, sorta, pretty much, more or less: adverb position=medial/grading gradable=- class=degree
kind of, sort of, somewhat, pretty much, more or less: adverb*0.05 position=initial/final/focus gradable=- class=degree
really: adverb position=medial/grading gradable=- class=degree | adverb*0.2 position=initial/final gradable=- class=degree
almost, nearly, just about: adverb position=medial/grading/numeric/focus gradable=- class=degree
about, around, over, under, like, some: adverb*0.3 position=numeric gradable=- class=approximation
approximately, roughly, at least, at most, up to, more than, less than, fewer than, close to: adverb position=numeric gradable=- class=approximation
at most: adverb*0.3 position=final gradable=- class=qualification inner=case/head
at the most, at the least: adverb position=final gradable=- class=qualification rel=obl inner=case/det/head
on the other hand: adverb*3 gradable=- class=discourse rel=obl inner=case/det/amod/head
about: adverb*0.03 position=focus gradable=- class=approximation
much: adverb*0.3 position=final class=degree | adverb*0.02 position=medial class=degree
a lot, a bit, a little: adverb*0.5 position=final gradable=- class=degree rel=obl:unmarked inner=det/head
a little bit, quite a bit, a whole lot, a great deal: adverb*3 position=final gradable=- class=degree rel=obl:unmarked inner=det/amod/head
a bit, a little: adverb position=grading gradable=- class=degree rel=obl:unmarked inner=det/head
a little bit: adverb position=grading gradable=- class=degree rel=obl:unmarked inner=det/amod/head
much, far, way, even, any, no, slightly, somewhat, some, lots, so much, twice, half: differential
a lot, a bit, a little, a few: differential*2 inner=det/head
a little bit, a whole lot, quite a bit: differential*2 inner=det/amod/head
way: noun class=quality use=way
well: short-adverb*0.3 | adverb*0.1 position=medial/grading | long-adjective*0.03 position=predicative
well: noun*0.005 class=building | forms comparative=better superlative=best
ago: postposition
later, earlier: postposition*0.7
away, apart, back: postposition*0.3 class=spatial-loc

# ---- Discourse markers

yes, yeah, yep, yup, yea, uh-huh, um-hum, mhm, mm-hmm, mm-hm, uh huh: interjection class=accept final=+
no, nope, nah, huh-uh, uh-uh: interjection class=reject
you bet, i see: interjection*0.5 inner=nsubj/head
no problem, no kidding, no way: interjection*0.3 class=exclaim inner=det/head
yes please: interjection*2 class=accept inner=head/discourse
no thanks: interjection*2 class=reject inner=head/discourse
okay, ok, alright, all right: interjection final=+ | long-adjective*0.5 position=predicative
right, sure: interjection*0.3 final=+ class=accept
sure: long-adjective takes=to-or-that prep=of/about | adverb*0.05 position=medial gradable=-
well: interjection class=continue
like, see, say, look, listen: interjection*0.03 class=continue
oh, ah, ooh, aha, wow, gee, gosh, golly, geez, jeez, oops, ugh, whoa, yay, aw, ha, haha, hehe, lol, lmao, omg, oof, phew, yikes, whoops, ohh, ahh, ouch, hmm, hm, mm, oh my, oh dear, oh boy, oh man: interjection class=exclaim inner=discourse/head
my goodness, my gosh, my god: interjection class=exclaim inner=nmod:poss/head
boy, man, god, goodness, shoot, damn, shit, heck, hell, holy cow: interjection*0.02 class=exclaim
huh, eh: interjection class=check final=+
you know: interjection class=check final=+ rel=parataxis inner=nsubj/head | aside
you see, you mean: interjection*0.1 class=check final=+ rel=parataxis inner=nsubj/head
i mean: interjection*2 class=continue rel=parataxis inner=nsubj/head | aside
like, well, oh: aside
let 's see, let me see: interjection class=continue rel=parataxis inner=head/obj/xcomp
hello, hi, hey, howdy: interjection class=greet addresses=+
good morning, good afternoon, good evening, good night: interjection class=greet addresses=+ takes=to inner=amod/head
see you, see ya, take care: interjection*0.5 class=close inner=head/obj
see you later, see you soon: interjection class=close inner=head/obj/advmod
excuse me, pardon me: interjection class=apologize inner=head/obj
bye, goodbye, bye-bye, good-bye, goodnight, cheers: interjection class=close addresses=+ final=+
please, pls, plz: interjection class=polite final=+ | adverb*0.3 position=medial gradable=- rel=discourse
thanks a lot, thanks a bunch: interjection*2 class=thank addresses=+ final=+ takes=for inner=head/det/obl:unmarked
thank you very much, thank you so much: interjection*2 class=thank addresses=+ final=+ takes=for inner=head/obj/advmod/advmod
welcome: interjection*0.3 class=greet addresses=+ takes=to | long-adjective | v-np*0.3 class=admire | noun*0.1 class=act
thanks, thx: interjection class=thank addresses=+ final=+ takes=for | plural-noun*0.05 class=communication
thank you: interjection*2 class=thank addresses=+ final=+ takes=for inner=head/obj
sorry: interjection*0.3 class=apologize takes=for/about | adjective takes=to-or-that prep=for/about
congratulations: interjection class=congratulate takes=on
uh, um, er, erm, uhm, umm, uhh: filler | interjection class=hesitate

# ---- Times and signs

o'clock, oclock, am, pm, a.m., p.m., a.m, p.m, a m, p m, noon, midnight: clock
and a half: and-a-half inner=cc/det/head
half: hour-fraction lemma=30
a quarter: hour-fraction*20 lemma=15 inner=det/head
$, £, €, ¥: currency
%: plural-noun class=amount use=unit lemma=percent
\u002c, -, --, –, —, (, ): comma
., !, ;, :, …: stop
?: question-mark

# ---- Other uses of the words above

rarely, slightly: grading-adverb class=degree
shortly, immediately: adverb class=time-loc
later, earlier: long-adjective*0.3 position=attributive degree=comparative
least: long-adjective*0.05 position=attributive degree=superlative
above, below, upstairs, downstairs, overnight, forward, home, then: long-adjective*0.02 position=attributive
even, just, given, damn: long-adjective*0.02
near, beyond, aboard, past, across, after, in between, throughout: adverb*0.01 stranded=+ position=final/locative gradable=- class=spatial-loc
little: adverb*0.02 position=final class=degree
look, must, yes, no: noun*0.02 class=abstract
goodness, shit, hell: mass-noun*0.3 class=state
God: name class=person
US: name*0.05 class=region

# ---- Other spellings: clitics that a treebank has split off, chat, and children's speech

nt: negation*0.3 weak=+
s: auxiliary*0.1 takes=be agr=3s agrees=3s tense=pres weak=+ | possessive-marker*0.1 us*0.1
s: auxiliary*0.04 takes=pastpart agr=3s tense=pres weak=+
m: auxiliary*0.1 takes=be agr=1s tense=pres weak=+
re: auxiliary*0.1 takes=be agr=pl tense=pres weak=+
ve: auxiliary*0.3 takes=pastpart vform=fin/base agr=non-3s tense=pres weak=+
ll: auxiliary*0.3 tense=future weak=+
d: auxiliary*0.03 modality=would weak=+
'd: auxiliary*0.02 takes=do tense=past weak=+
's: auxiliary*0.005 takes=do agr=3s tense=pres weak=+
ur: possessive*0.3 class=person lemma=you
w, w/: preposition*0.1 prep=with bias=neutral class=accompaniment lemma=with
@: preposition*0.3 prep=at bias=neutral class=spatial-loc lemma=at
n, 'n, +: conjunction*0.05 joins=sum lemma=and
b/c, bc, tho, altho: subordinator*0.3
b/c of, bc of: preposition class=reason lemma=because
dat: pronoun*0.3 article=this lemma=that | determiner*0.3 agr=3s article=this lemma=that
dis: pronoun*0.3 article=this lemma=this | determiner*0.3 agr=3s article=this lemma=this
dese: pronoun*0.05 agr=pl article=this shape=common | determiner*0.05 agr=pl article=this
de, da: determiner*0.05 article=the lemma=the
dey: pronoun*0.3 agr=pl case=nom binds=them lemma=they
dem: pronoun*0.1 agr=pl case=acc lemma=they
dere: adverb*0.3 position=final/locative nominal=+ gradable=- class=spatial-loc lemma=there
haf, hafta: v-raising*0.3 class=obligation lemma=have
spos, sposed: long-adjective*0.3 takes=to lemma=supposed
\u0023: noun*0.3 class=amount lemma=number
uhuh, unhunh, nuh: interjection class=reject
