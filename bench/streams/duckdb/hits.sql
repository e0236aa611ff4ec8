CREATE VIEW hits AS FROM read_csv('hits.txt', auto_detect = false, columns = {
  ts: 'BIGINT', uid: 'INTEGER', site: 'VARCHAR', path: 'VARCHAR', code: 'INTEGER', bytes: 'BIGINT', agent: 'VARCHAR'});
