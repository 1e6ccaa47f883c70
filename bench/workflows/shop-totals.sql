select shop, count(*) as orders, sum(net) as net from orders where net >= 10 group by shop order by shop
