select name, price + 1 from items where price > 10
count items where name = 'tea'
select name |> lower |> trim from items limit 5

-- The modules reserve none of their words.
select count, limit from count where limit > count(limit) limit 1
select name from items limit limit 2
