// Fills a database on disk from two threads, and then queries it in many of SQLite's ways.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "sqlite3.h"

static sqlite3 *database;

static int print_row(void *unused, int count, char **values, char **names) {
    for (int i = 0; i < count; i++)
        printf("%s%c", values[i] ? values[i] : "null", i + 1 < count ? '|' : '\n');
    return 0;
}

static void run(const char *sql) {
    char *error = 0;
    if (sqlite3_exec(database, sql, print_row, 0, &error) != SQLITE_OK)
        printf("error: %s\n", error);
    sqlite3_free(error);
}

static void *fill(void *parity) {
    sqlite3_stmt *insert;
    sqlite3_prepare_v2(database, "insert into t values (?1, ?1 * 7919 % 101, ?1 / 7.0, printf('%x', ?1 * ?1))",
                       -1, &insert, 0);
    for (long id = (long)parity; id < 4000; id += 2) {
        sqlite3_bind_int64(insert, 1, id);
        if (sqlite3_step(insert) != SQLITE_DONE)
            abort();
        sqlite3_reset(insert);
    }
    sqlite3_finalize(insert);
    return 0;
}

int main(void) {
    sqlite3_open("test.db", &database);
    run("pragma journal_mode = wal; create table t(id integer primary key, k, x, name); begin");
    pthread_t other;
    pthread_create(&other, 0, fill, (void *)1);
    fill(0);
    pthread_join(other, 0);
    run("commit; create index by_k on t(k, name); analyze");
    sqlite3_close(database);

    sqlite3_open("test.db", &database);
    run("select count(*), sum(k), total(x), avg(x), max(name) from t");
    run("select k, count(*), min(name) from t group by k having k % 25 = 0 order by 1 desc");
    run("select count(*) from t a join t b on a.k = b.id where b.name like '%4_' and a.x > 9.5");
    run("select id, sum(k) over (order by id rows 2 preceding), rank() over (order by k) from t "
        "where id between 10 and 13 order by id");
    run("with recursive f(n, a, b) as (select 1, 0, 1 union all select n + 1, b, a + b from f "
        "where n < 92) select max(b) from f");
    run("select 1e308 * 10, 0.1 + 0.2, round(2.675, 2), cast('12.5e3' as real), 9223372036854775807 + 1");
    run("select json_extract(json_group_array(json_object('k', k)), '$[5].k') from t");
    run("select date('2024-02-28', '+2 days'), strftime('%j', '2001-09-09'), hex(zeroblob(2)), upper('é')");
    run("insert into t values (1, 2, 3, 4)");
    run("delete from t where k < 50; vacuum; select count(*) from t; pragma integrity_check");
    return sqlite3_close(database);
}
