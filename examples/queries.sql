-- How much was parsed, and how fast?
select status, count(*) as utterances, round(avg(n_words), 1) as mean_words,
       round(median(wall_ms), 2) as median_ms
from utterances group by status order by utterances desc;

-- Which words does the lexicon lack?
select word as unknown_word, count(*) as uses
from (select unnest(unknown_words) as word from utterances)
group by word order by uses desc, word limit 5;

-- Who asks the questions?
select speaker, count(*) as questions
from utterances join terms using (position)
where spec = 'speechact' and type like 'ask%'
group by speaker order by questions desc, speaker limit 5;

-- What do people want or need?
select filler.word as wanted, text
from terms as verb
join roles using (position, term)
join terms as filler on filler.position = verb.position and filler.term = roles.value
join utterances on utterances.position = verb.position
where verb.type = 'desire' and role = 'theme' and filler.spec = 'a'
order by verb.position;
