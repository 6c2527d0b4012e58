# The commonest verbs, whose frames matter most. Model-written.

have: v-np class=possess subject=pivot object-is=animate/thing/food/place/time/abstract | v-np*0.9 class=undergo subject=experiencer object-is=ailment
have: v-raising class=obligation | v-np-passive*0.05 v-np-base*0.02 v-np-ing*0.03 class=cause
have: v-np*0.05 particle=on class=wear
have: forms third=has past=had participle=had
do: v-np v*0.005 v-so*0.3 v-np-np*0.005 class=perform | v-np-pp*0.8 prep=with/about/to class=perform complement=associate
do: v-pp*0.1 prep=with/without class=relate subject=theme complement=co-theme | v-adj*0.02 class=fare
do: forms third=does past=did participle=done
go: v v-pp prep=to/into/through/with/for complement=goal subject=theme class=motion
go: v-going class=future | v-base*0.05 v-ing*0.05 v-adj*0.03 v-quote*0.02 subject=theme complement=goal class=motion
go: v-np*0.003 subject=theme object=path class=motion
go: v subject=theme class=continue particle=on
go: v subject=theme class=motion particle=out | v subject=theme class=motion particle=back
go: v subject=theme class=motion particle=up | v subject=theme class=motion particle=down
go: v*0.5 subject=theme class=motion particle=in | v*0.5 subject=theme class=motion particle=off
go: v*0.3 subject=theme class=motion particle=by | v*0.3 subject=theme class=motion particle=through
go: v*0.5 subject=theme class=motion particle=along | v*0.5 subject=theme class=motion particle=around
go: forms third=goes past=went participle=gone gerund=going/gon/goin'
come: v v-pp prep=to/from/with/into complement=path subject=theme class=motion
come: v-to*0.1 v-base*0.03 v-adj*0.01 subject=theme complement=goal class=motion
come: v v-pp prep=with subject=agent class=appear particle=up | v subject=theme class=appear particle=out
come: v subject=theme class=motion particle=in | v subject=theme class=motion particle=back
come: v*0.5 subject=theme class=motion particle=on | v*0.5 subject=theme class=motion particle=along
come: v subject=theme class=motion particle=over | v subject=theme class=motion particle=down
come: v*0.3 subject=theme class=motion particle=by | v*0.3 subject=theme class=motion particle=through
get: v-np v-np-np*0.03 class=obtain | v-adj*0.7 v-get*0.5 subject=patient complement=result class=become
get: v-to*0.4 v-ing*0.01 class=manage | v-pp*0.6 prep=to/into/on/in/from/off/through/over/at class=motion subject=theme complement=goal
get: v-np-to*0.1 v-np-adj*0.05 v-np-passive*0.1 v-np-ing*0.02 class=cause object=patient complement=result
get: v-place*0.5 v-np-place*0.03 class=motion | v-np-pp*0.6 prep=from/into class=obtain complement=path
get: v v-np*0.2 particle=up class=motion | v v-np*0.3 particle=out class=motion | v v-np*0.3 particle=back class=motion
get: v*0.3 v-np*0.1 particle=in class=motion | v*0.3 v-np*0.1 particle=off class=motion | v particle=away class=motion
get: v particle=along class=interact | v*0.3 particle=by class=manage | v*0.3 particle=around class=motion
get: v*0.3 v-np*0.2 particle=down class=motion | v*0.1 particle=on class=motion | v*0.2 particle=through class=motion
get: forms past=got participle=got/gotten
make: v-np v-np-np*0.01 class=create object=product | v-np-adj*0.8 v-np-base*0.6 v-np-noun*0.05 class=cause object=patient complement=result
make: v-np-pp*0.5 prep=of/from/into class=create object=product complement=material | v-adj*0.1 class=cause complement=result
make: v-np v*0.2 particle=up class=create | verb*0.3 particle=out class=discern
take: v-np v-np-np*0.03 v-np-place*0.2 class=take | v-np-pp prep=to/from/into class=bring complement=path
take: v-pp*2 v*0.5 particle=care prep=of class=care complement=beneficiary | v-pp*2 particle=advantage prep=of class=use
take: v*0.01 class=last subject=theme
take: v-np v*0.5 particle=off class=remove | v-np particle=out class=remove | v-np v*0.3 particle=away class=remove
take: verb particle=over class=take | v-np particle=up class=take | v-np particle=back class=bring
take: v-np*0.3 particle=on class=take | v-np*0.3 particle=in class=take | v-np particle=down class=remove
give: v-np*0.4 class=give | v-np-np class=give | v-np-pp prep=to class=give complement=recipient | v*0.01 v-pp*0.05 class=give
give: verb particle=up class=stop | v-np particle=away class=give | verb particle=back class=give
give: verb*0.5 particle=out class=give | v*0.3 particle=in class=yield
put: v-np*0.3 v-np-place class=put | v-np-pp prep=in/on/into/at/to/under/through/behind class=put complement=destination
put: v-np particle=on class=put | v-np particle=in class=put | v-np v-pp prep=with particle=up class=put
put: v-np particle=out class=put | v-np particle=down class=put | v-np particle=away class=put
put: v-np particle=back class=put | v-np particle=off class=delay
say: v-clause v-np*0.6 v-quote*0.5 v-wh*0.1 v-to*0.02 v*0.02 class=say subject-is=animate object=topic complement=topic
tell: v-np*0.4 v-np-clause v-np-wh v-np-quote*0.2 v-np-np*0.5 v-np-to*0.7 class=tell object=recipient complement=topic
tell: v-np-pp prep=about/of class=tell object=recipient complement=topic | v*0.03 v-wh*0.2 v-clause*0.05 class=discern
ask: v-np*0.7 v-np-wh v-np-to v-np-np*0.3 v-np-quote*0.1 class=inquire object=recipient complement=topic
ask: v*0.2 v-wh v-to*0.2 v-that*0.1 v-quote*0.1 class=inquire complement=topic
ask: v-pp v-np-pp prep=for/about class=inquire complement=topic
think: v-clause v*0.1 v-quote*0.05 v-np*0.02 v-wh*0.02 class=believe subject=experiencer subject-is=animate
think: v-pp prep=of/about class=consider subject=experiencer | v-np*0.1 particle=over class=consider
know: v-clause v-wh v-np*0.5 v*0.3 class=know subject=experiencer subject-is=animate
know: v-pp*0.7 v-np-pp*0.4 prep=about/of class=know subject=experiencer complement=topic | v-np-to*0.02 class=know
guess, suppose, bet, figure, imagine, assume, suspect, reckon: v-clause v*0.05 v-np*0.1 v-wh*0.05 class=believe subject=experiencer
figure: v-np v-wh v-clause*0.3 particle=out class=discover
believe: v-clause v-np*0.4 v*0.05 v-wh*0.1 v-np-to*0.05 class=believe subject=experiencer | v-pp prep=in class=believe subject=experiencer
mean: v-clause*0.7 v-np*0.7 v-to*0.2 v-ing*0.05 v-wh*0.05 class=signify subject=pivot
hope: v-clause v-to v*0.05 class=desire subject=experiencer | v-pp*0.5 prep=for class=desire subject=experiencer
wish: v-clause v-to*0.5 v*0.05 v-np-np*0.1 class=desire subject=experiencer | v-pp*0.5 prep=for class=desire subject=experiencer
want, need: v-to v-np v-np-to*0.3 v-np-passive*0.03 class=desire subject=experiencer
want: v*0.02 class=desire subject=experiencer
wan: v-to class=desire subject=experiencer lemma=want
like, love, hate, prefer: v-np v-to v-ing*0.5 v-np-to*0.1 v-wh*0.03 class=admire subject=experiencer subject-is=animate object=stimulus complement=stimulus
like: v*0.005 class=admire subject=experiencer
enjoy, mind, miss, appreciate: v-np v-ing*0.5 class=admire subject=experiencer object=stimulus complement=stimulus
mind, miss: v*0.2 v-wh*0.05 class=admire subject=experiencer
see: v-np v-wh*0.4 v-clause*0.1 v*0.1 v-np-ing*0.2 v-np-base*0.1 v-np-passive*0.03 class=perceive subject=experiencer subject-is=animate object=stimulus
hear: v-np v-clause*0.4 v-wh*0.1 v*0.1 v-np-ing*0.2 v-np-base*0.2 class=perceive subject=experiencer object=stimulus
hear: v-pp prep=of/about/from class=perceive subject=experiencer complement=topic
watch: v-np v*0.2 v-wh*0.05 v-np-ing*0.1 v-np-base*0.1 class=perceive object=stimulus | v*0.5 particle=out class=beware
feel: v-adj v-like v-clause*0.5 v-np*0.3 v*0.03 class=feel subject=experiencer object=stimulus
feel: v-pp*0.5 prep=like/about class=feel subject=experiencer
look: v*0.3 v-pp prep=at/for/into/after/through class=search | v-adj*0.5 v-like*0.5 class=seem subject=theme complement=attribute
look: v-pp prep=like class=seem subject=theme complement=attribute | v*0.3 v-np*0.5 particle=up class=search
look: v-pp*2 particle=forward prep=to class=desire subject=experiencer
look: v*0.5 particle=around class=search | v*0.5 particle=out class=beware | v*0.5 particle=back class=search
seem, appear: v-raising v-adj v-like*0.7 v-clause*0.03 v-noun*0.02 v*0.05 class=seem subject=theme complement=attribute
appear: v class=appear subject=theme
seem, sound, taste, smell: v-pp prep=like class=seem subject=theme complement=attribute
sound, taste, smell: v-adj v-like*0.5 v-np*0.1 v*0.05 class=seem subject=theme complement=attribute
become: v-adj v-noun v-passive*0.1 class=become subject=patient complement=result
stay, remain: v v-adj*0.3 class=stay subject=theme | v*0.5 particle=up class=stay subject=theme
remain: v-noun*0.1 v-to*0.05 class=stay subject=theme
keep: v-np v-np-adj*0.5 v-np-ing*0.3 v-np-place*0.3 v-np-passive*0.1 class=keep | v-ing v-adj*0.05 class=continue
keep: v v-pp*2 particle=track prep=of class=know
keep: v-np-pp*0.8 prep=from/in/on class=keep complement=location | verb particle=up class=continue | v-ing particle=on class=continue
let: v-np-base class=allow | v-base*0.01 class=allow | v-np*0.5 particle=in class=allow
let: v-np particle=out class=allow | v-np particle=down class=disappoint
help: v-np v*0.4 v-np-base*0.6 v-np-to*0.3 v-base*0.2 v-to*0.2 class=help object=beneficiary | verb particle=out class=help
try: v-to v-np*0.4 v*0.2 v-ing*0.1 class=try | v-np*0.5 particle=out class=try | v-np*0.3 particle=on class=try
start, begin: v-to v-ing v-np*0.7 class=begin | v*0.7 class=begin subject=theme
start: v v-ing particle=out class=begin | verb*0.5 particle=off class=begin | verb*0.5 particle=up class=begin | v*0.5 particle=over class=begin
stop, finish, quit: v v-np v-ing class=stop
continue: v-to v*0.7 v-np*0.4 v-ing*0.4 class=continue
end: v v-np*0.5 class=stop subject=theme | v v-ing v-adj*0.2 v-noun*0.05 particle=up class=become subject=theme
use: v-np v-np-to*0.2 class=use | v-raising*0.5 class=habit | v-np*0.3 particle=up class=use
tend: v-raising class=habit | v-np*0.03 class=care
happen: v v-pp prep=to subject=theme complement=patient class=occur | v-raising*0.3 v-that*0.05 class=occur subject=theme
turn: v v-np*0.5 v-adj*0.05 v-noun*0.02 class=turn subject=agent | v-pp v-np-pp prep=into/to class=become complement=result
turn: v v-raising v-clause*0.5 v-adj*0.3 v-np*0.2 particle=out class=become subject=theme
turn: verb particle=on class=operate | verb particle=off class=operate | verb particle=around class=turn
turn: verb*0.5 particle=down class=operate | verb*0.5 particle=up class=operate | verb*0.3 particle=in class=give | verb*0.5 particle=over class=turn
find: v-np v-clause*0.3 v-np-adj*0.3 v-np-np*0.03 v-np-to*0.03 v-np-ing*0.05 class=discover | v v-np*0.5 v-wh v-clause particle=out class=discover
call: v-np v*0.3 class=contact object=recipient | v-np-noun*0.5 v-np-adj*0.1 class=name | v-pp*0.3 prep=for class=demand
call: verb particle=up class=contact | verb particle=back class=contact | verb*0.3 particle=in class=contact | v-np*0.5 particle=off class=stop
show: v-np*0.7 v-np-np v-np-wh*0.3 v-that*0.3 v-wh*0.2 v-np-clause*0.05 v*0.05 class=show | v-np-pp*0.1 prep=to class=show complement=recipient
show: v particle=up class=appear subject=theme | verb*0.5 particle=off class=show
talk, speak: v v-np*0.05 class=talk subject-is=animate | v-pp prep=about/of class=talk complement=topic | v-pp prep=to/with class=talk complement=co-agent
speak: v-np*0.2 class=talk | v*0.5 particle=up class=talk
work: v v-np*0.03 class=work | v-pp prep=on/with/for/at class=work complement=associate | v v-np*0.5 particle=out class=resolve subject=theme
live: v v-np*0.03 class=reside subject=theme | v-pp prep=in/on/with/at class=reside subject=theme complement=location
remember, forget, understand, realize, notice, recall: v-np v-clause*0.7 v-wh v*0.4 class=know subject=experiencer
remember, forget, recall: v-ing*0.4 v-to*0.3 class=know subject=experiencer
wonder: v-wh v*0.2 v-quote*0.05 class=inquire subject=experiencer | v-pp*0.5 prep=about class=inquire subject=experiencer
agree: v v-clause*0.3 v-to*0.4 class=agree | v-pp prep=with/on/to class=agree complement=co-agent
decide, learn: v-to v-clause*0.5 v-wh*0.7 v-np*0.4 v*0.3 class=cognition
care, matter: v v-wh*0.5 class=care subject=experiencer
care: v-pp prep=about/for class=care subject=experiencer | v-to*0.2 class=desire subject=experiencer
spend: v-np v-np-ing*0.5 v*0.05 class=spend object=asset | v-np-pp prep=on/with/in class=spend object=asset
pay: v-np v*0.5 v-np-np*0.1 class=pay object=asset | v-pp v-np-pp prep=for/to class=pay object=asset complement=theme
pay: v v-pp*2 particle=attention prep=to class=perceive
pay: verb particle=off class=pay | v-np v-np-np*0.1 particle=back class=pay
cost: v-np v-np-np*0.3 v*0.05 class=cost subject=theme object=value
thank: v-np class=thank object=recipient | v-np-pp prep=for class=thank object=recipient complement=theme
please: v-np*0.02 class=amuse subject=stimulus object=experiencer
cause: v-np v-np-to*0.5 v-np-np*0.05 class=cause
leave: v-np v*0.7 v-np-adj*0.1 v-np-np*0.02 v-np-ing*0.03 class=leave subject=theme object=source | v-np particle=out class=omit
leave: v-pp*0.7 prep=from/for class=leave subject=theme complement=path
consider: v-np v-np-noun*0.2 v-np-adj*0.3 v-np-to*0.2 v-ing*0.4 v-wh*0.2 v-that*0.1 class=consider
teach: v-np v*0.5 v-np-np*0.2 v-np-to*0.3 v-np-wh*0.3 v-np-clause*0.1 class=teach object=recipient complement=topic
eat, drink: v-np v*0.4 class=consume subject-is=animate object=patient object-is=food | verb*0.5 particle=up class=consume
eat: v*0.5 particle=out class=consume
afford: v-np v-to class=afford
wind: v v-ing particle=up class=become subject=theme | verb*0.05 class=turn
long: v-to*0.01 v-pp*0.01 prep=for class=desire subject=experiencer
listen: v v-pp prep=to class=perceive complement=stimulus
shoot: v-np v*0.5 class=hit object=patient | v-np*0.5 particle=down class=hit object=patient
forward: v-np*0.3 v-np-np*0.1 class=send | v-np-pp*0.3 prep=to class=send complement=recipient
arrive: v class=motion subject=theme
fly, travel, walk, ride: v v-np*0.1 class=motion subject=theme object=path | v*0.5 class=motion subject=theme particle=back
drive: v v-np*0.5 v-np-adj*0.05 v-np-place*0.1 class=motion | v*0.5 class=motion particle=off | v*0.5 class=motion particle=around
run: v v-place*0.1 class=motion subject=theme | v-np*0.4 class=operate | v-pp*0.5 prep=into class=meet complement=co-agent
run: v*0.5 v-pp*0.7 prep=of particle=out class=lack subject=pivot | v particle=away class=motion | verb*0.5 particle=over class=motion | v*0.5 particle=around class=motion
move: v class=motion subject=theme | v-np*0.5 v-np-place*0.2 v-to*0.02 class=motion
move, drive: v-np-pp*0.5 prep=from/to/into class=motion complement=path
move: verb particle=out class=motion | verb particle=in class=motion | v particle=on class=motion | verb particle=back class=motion | verb particle=up class=motion
wait: v v-to*0.1 v-np*0.01 class=wait | v-pp prep=for/on class=wait
serve: v-np v*0.4 v-np-np*0.1 v-to*0.05 class=serve | v-pp*0.5 prep=as class=serve complement=attribute
read: v-np v*0.4 v-clause*0.1 v-np-np*0.03 v-wh*0.05 v-quote*0.05 class=read | v-pp*0.5 prep=about class=read complement=topic
buy: v-np v*0.05 v-np-np*0.1 class=obtain | v-np*0.3 particle=up class=obtain | v-np*0.3 particle=out class=obtain
hurt: v-np class=hurt object=patient | v*0.5 class=hurt subject=patient
join: v-np v*0.3 class=join | v*0.5 particle=in class=join
book, reserve: v-np*0.3 v*0.03 v-np-np*0.03 class=reserve
sit, stand: v class=position subject=theme | v particle=down class=position | v particle=up class=position | v*0.5 particle=around class=position
stand: v-np*0.1 v-ing*0.02 v-to*0.02 class=tolerate subject=experiencer | v-pp*0.7 prep=for class=signify subject=pivot | v*0.5 particle=out class=seem subject=theme
got: v-got-to class=obligation lemma=get | v-got*1.1 class=possess lemma=get | forms participle=got
promise: v-to v-clause*0.7 v-np*0.5 v*0.2 v-np-to-self*0.3 v-np-np*0.2 v-np-clause*0.3 class=promise
grow: v v-adj*0.2 v-to*0.05 class=grow subject=patient | v-np*0.6 class=grow object=patient | v particle=up class=grow subject=patient
