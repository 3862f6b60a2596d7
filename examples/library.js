// Prices a book under the published model and under one fitted to its own loans.
//   node examples/library.js book/loans book/market
import { asOfMonthOf, fitModel, loadModel, pricePools, readBook, sampleOf, trackLoans } from 'woodhead';

const book = await readBook(process.argv.slice(2));
const market = book.market.asOf(asOfMonthOf(book));

for (const model of [loadModel('ecml'), fitModel(sampleOf(book), 'burnout', { name: 'ours' })]) {
  const loans = trackLoans(book.records.values(), market, model);
  const pools = await pricePools(loans, market, { model, settings: { oasBp: 100 } });
  for (const { poolId, price, standardError } of pools) console.log(model.name, poolId, price, standardError);
}
