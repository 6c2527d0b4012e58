# Words that no lexicon can list. Model-written.

# ---- By shape

<one>: number agr=3s hour=+ | day*0.3
<hour>: number hour=+ | day*0.5
<number>: number | day*0.3
<year>: number year=+ | name class=time
<time>: number*0.5 hour=+ | name class=time use=clock
<ordinal>: long-adjective degree=superlative class=ordinal inner=compound/head | day ordinal=+
<decade>: plural-noun class=time
<date>: name class=day use=point
<name>: name
<name-in-s>: name agr=3s/pl
<address>: name class=communication
<code>: name | noun*0.3

# ---- By suffix

*: mass-noun | name*0.5 | long-adjective*0.2 | verb*0.2
*ly: grading-adverb | long-adjective*0.05
*tion, *sion, *ment, *ance, *ence, *ure, *age: mass-noun class=act
*ness, *ity, *ship, *hood, *ism, *dom, *ology: mass-noun class=quality
*ist, *ian, *eer: noun class=person | long-adjective*0.2
*ize, *ise, *ify: verb
*ate: verb | long-adjective*0.3 | mass-noun*0.3
*able, *ible, *ous, *ful, *less, *ish, *like, *esque: long-adjective
*al, *ic, *ive, *ary, *ent, *ant: long-adjective | mass-noun*0.3

# ---- Prefixes that leave a known word's senses as they are

un*, re*, non*, pre*, anti*, over*, under*, mis*, sub*, semi*, super*, multi*, mini*, co*: long-adjective
