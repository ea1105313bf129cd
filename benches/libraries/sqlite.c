/* Fills a database in memory, then searches, joins, sorts, updates and deletes. */
#include <stdio.h>

#include "sqlite3.h"

static sqlite3 *database;

static int print_row(void *unused, int count, char **values, char **names) {
    for (int i = 0; i < count; i++) printf("%s%c", values[i] ? values[i] : "null", i + 1 < count ? '|' : '\n');
    return 0;
}

static void run(const char *sql) {
    if (sqlite3_exec(database, sql, print_row, 0, 0) != SQLITE_OK) printf("error: %s\n", sqlite3_errmsg(database));
}

/* Runs a statement with each number below `count`, and adds up its first column. */
static void repeat(const char *sql, int count) {
    sqlite3_stmt *statement;
    long long sum = 0;
    sqlite3_prepare_v2(database, sql, -1, &statement, 0);
    for (int i = 0; i < count; i++) {
        sqlite3_bind_int(statement, 1, i);
        while (sqlite3_step(statement) == SQLITE_ROW) sum += sqlite3_column_int64(statement, 0);
        sqlite3_reset(statement);
    }
    sqlite3_finalize(statement);
    printf("%lld\n", sum);
}

int main(void) {
    char sql[200];
    sqlite3_open(":memory:", &database);
    run("create table orders(id integer primary key, customer, price, note);"
        "create table customers(id integer primary key, name); create index by_customer on orders(customer); begin");
    repeat("insert into orders values (?1, ?1 * 7919 % 500, ?1 * 31 % 997, printf('order %x', ?1 * ?1))", 6000);
    for (int i = 0; i < 500; i++) {
        sprintf(sql, "insert into customers values (%d, 'name %d')", i, i * 37 % 211);
        run(sql);
    }
    run("commit");
    repeat("select price from orders where customer = ?1 % 500", 1000);
    repeat("select count(*) from orders where price between ?1 and ?1 + 300 and note like '%a_'", 6);
    run("select name, sum(price) from orders join customers c on c.id = customer group by name order by 2 desc limit 3");
    run("select note from orders order by note desc, price limit 2 offset 3000");
    run("update orders set price = price * 2, customer = customer + 1 where id % 3 = 0");
    run("delete from orders where price < 300; select count(*), sum(price) from orders");
    return sqlite3_close(database);
}
