-- Within 18 digits a decimal is one machine word.
SELECT auction, bidder, 0.908 * price::DECIMAL(14, 0) AS euros, dateTime, extra FROM bid;
