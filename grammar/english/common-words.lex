# Nouns, adjectives and adverbs that take part in constructions of their own. Model-written.

# ---- Times and measures

second, minute, hour, day, week, month, year, decade, century, semester, moment: noun class=time use=period
morning, afternoon, evening, weekend, weekday, season: noun class=time use=point
night, summer, winter, spring: mass-noun class=time use=point
fall, autumn: mass-noun*0.3 class=time use=point
time: mass-noun class=time use=period
noon, midnight: name class=time use=clock
today, tomorrow, yesterday, tonight: name class=day use=point
today, tomorrow, yesterday, tonight: noun*0.001 class=day
Monday, Tuesday, Wednesday, Thursday, Friday, Saturday, Sunday: name class=day use=point
monday, tuesday, wednesday, thursday, friday, saturday, sunday: noun*0.1 class=day use=point
January, February, April, June, July, August, September, October, November, December: name class=month use=point month=+
Jan, Feb, Apr, Aug, Sep, Sept, Oct, Nov, Dec, Jan., Feb., Aug., Sept., Oct., Nov., Dec.: name*0.5 class=month use=point month=+
March, May: name*0.2 class=month use=point month=+
Christmas, Easter, Thanksgiving, Halloween: name class=day
inch, foot, yard, mile, meter, kilometer, acre, pound, ounce, ton, gallon, liter, degree, dollar, cent, buck, euro: noun class=amount use=unit
foot: noun*0.7 class=body-part
yard: noun class=place
block, step, bit: noun class=thing use=unit
mm, cm, km, kg, mg, ml, lb, lbs, oz, ft, mph, kph, km/h, m/s, kb, mb, gb, hz, kw, °, °c, °f: noun plural-noun class=amount use=unit
m, g, l, h: noun*0.05 plural-noun*0.05 class=amount use=unit
min, mins, hr, hrs, sec, secs: noun*0.5 plural-noun*0.5 class=time use=period
percent: plural-noun class=amount use=unit
hundreds, thousands, millions, billions, dozens: plural-noun class=amount
twenties, thirties, forties, fifties, sixties, seventies, eighties, nineties: plural-noun class=time

# ---- Nouns

people, police, folks: plural-noun class=person
clothes: plural-noun class=clothing
cattle: plural-noun class=animal
fish, sheep, deer, shrimp: mass-noun plural-noun*0.3 class=animal
aircraft: noun plural-noun*0.5 class=vehicle
staff, crew: mass-noun plural-noun*0.1 class=organization
B, C, D, E, F, G, H, J, K, L, M, N, O, P, Q, R, S, T, V, W, X, Y, Z: name*0.1 class=communication
series, species, data, media, news: mass-noun plural-noun*0.3 class=abstract
person: noun class=person | forms plural=persons
boy, man, god: noun class=person
kid, guy: noun class=person
fact, idea, feeling, belief, sense, impression, notion, chance, possibility, question, clue, doubt, proof, sign, opinion, point: noun class=cognition use=fact
sense, doubt, evidence, hope: mass-noun class=cognition use=fact
reason, opportunity, ability, need, effort, attempt, decision, plan, desire, tendency: mass-noun class=abstract use=fact
place: mass-noun class=place use=fact
doctor, professor, president, senator, governor, judge, captain, officer, uncle, aunt, lord, lady, nurse, mayor, minister, buddy, dude: noun class=person | title
justice, general, chief justice, counsel, folks, guys, honey, dear, man, everyone, everybody: title*0.3 inner=amod/head
mr, mr., mrs, mrs., ms, ms., dr, dr., prof., gen., sir, ma'am, madam, mister: title
Bill, Bob, Pat, Mark, Sue, Frank, Jack, Rose, Grace, Hope, Joy, Ray, Rob, Nick, Chuck, Carol, Dawn, Holly, Sandy, Penny, Drew, Guy, Ken, Max, Will: name*0.003 class=person
mom, dad, mommy, daddy, grandma, grandpa: noun class=person | name*0.3 class=person | title*0.5
school, college, church, town, bed, prison, jail, court, class, campus, camp: mass-noun class=building landmark=+
work, vacation, business, television, tv, part, course, top, line, stuff: mass-noun class=entity
park, lake, river, beach, county, city, university, square, bay, island, valley: noun class=place landmark=+
kind, sort, type, style, brand, variety: noun class=abstract use=kind
front, behalf, regard, addition: mass-noun class=relation
thing: noun class=entity
lot: noun*0.3 class=place
fever, flu, headache, cough, pain, injury, illness, disease, cancer, infection, stroke: mass-noun class=ailment
quarter: noun class=amount | hour-fraction*5 lemma=15
flight: noun class=event
equipment, luggage, baggage, furniture, clothing, software, hardware, machinery, transportation, transport, traffic, mail, email, gear, housing, parking, footage: mass-noun class=artifact
hair, skin, blood, muscle, bone: mass-noun class=body-part
heart: noun class=body-part
mall, marketplace, store, bank: noun class=building landmark=+
market: noun class=place landmark=+
airline: noun class=organization
agent: noun class=person
printer, server, battery, fridge, website: noun class=device
medicine, medication: mass-noun class=substance
onion, carrot, pepper, garlic, corn, squash, egg, fry: mass-noun class=food
pharmacy: noun class=building
table, desk: noun class=furniture
number: noun class=amount
law: mass-noun class=communication
weather, storm: mass-noun class=event

# ---- Adjectives

able, unable, willing, ready, eager, likely, unlikely, supposed, bound, apt, allowed, free, reluctant, anxious: long-adjective takes=to prep=for
about: long-adjective*0.02 position=predicative takes=to
glad, happy, sad, lucky, proud: adjective takes=to-or-that prep=about/with/for/of
afraid, aware, certain, confident, convinced, surprised, amazed, pleased, worried, concerned, scared, excited, curious, disappointed, fortunate: long-adjective takes=to-or-that prep=of/about/with/at
interested, involved: long-adjective takes=to prep=in/with
used, accustomed, similar, related, opposed, married, equal, due: long-adjective*0.5 prep=to
familiar, satisfied, comfortable, done, finished, bored: long-adjective*0.7 prep=with
tired, capable, rid, fond, sick, full: adjective prep=of
different: long-adjective prep=from/to | long-adjective*0.2 degree=comparative
close: adjective prep=to | short-adverb*0.2
good, bad: adjective prep=at/for adverbial=+
good: noun*0.01 class=quality | forms comparative=better superlative=best
bad: forms comparative=worse superlative=worst
old, tall, wide, thick, pregnant: adjective measured=+
long, high, deep, late, early: adjective measured=+ | short-adverb*0.3
hard, fast: adjective | short-adverb*0.5
quick, slow, loud, low: adjective | short-adverb*0.1
soon: short-adverb position=initial/medial/final class=time-loc
far: short-adverb position=final/locative | adjective*0.2 prep=from | forms comparative=farther/further superlative=farthest/furthest
later, earlier: adverb*0.5 position=initial/medial/final degree=comparative gradable=- nominal=+ class=time-loc
fine, wrong, easy, cheap, safe, healthy, great, nice: adjective adverbial=+
first: adverb*0.3 gradable=- class=time-loc
possible, involved, present, necessary: long-adjective*0.5 postnominal=+
available: long-adjective postnominal=+ prep=to
drunk, sober, naked, alive, barefoot: long-adjective adverbial=+
alone: long-adjective position=predicative postnominal=+ | adverb*0.5 position=final
worth: preposition prep=worth bias=noun clausal=+ class=value | mass-noun*0.1 class=amount
oriented, based, related, friendly, free, driven, owned, sized, wise: long-adjective*0.2 compounds=+
friendly: adjective
wise: adjective

# ---- Rarer function words and interjections, which keep their derived senses

following, excluding, pending, notwithstanding, opposite, minus, unto: preposition*0.1
de, da, la, del, van, von, al, el, bin, ibn: name*0.02
uhhuh, mmhm, mmhmm, yah, yeh, okey, kay, amen: interjection class=accept final=+
ow, owie, oo, ooo, uhoh, whee, yum, yuck, ew, eek, shh, sh, tada, hooray, aww, mmm, meh, duh, darn, gah, boo, bravo: interjection class=exclaim
dose: pronoun*0.05 agr=pl article=this shape=common lemma=those | determiner*0.05 agr=pl article=this lemma=those
