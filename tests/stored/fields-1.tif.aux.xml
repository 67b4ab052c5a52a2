<PAMDataset>
  <PAMRasterBand band="1">
    <Description>mean_mm_15min_rank1</Description>
    <Histograms>
      <HistItem>
        <HistMin>17.37270011504491</HistMin>
        <HistMax>30.15295563141505</HistMax>
        <BucketCount>48</BucketCount>
        <IncludeOutOfRange>0</IncludeOutOfRange>
        <Approximate>0</Approximate>
        <HistCounts>2|2|0|4|2|1|1|1|3|0|1|2|0|0|0|1|1|2|0|0|1|0|1|2|1|0|1|0|0|1|0|1|1|0|0|1|1|0|0|0|1|0|1|0|0|0|0|1</HistCounts>
      </HistItem>
    </Histograms>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">30.02254486084</MDI>
      <MDI key="STATISTICS_MEAN">21.739566287479</MDI>
      <MDI key="STATISTICS_MINIMUM">17.50311088562</MDI>
      <MDI key="STATISTICS_STDDEV">3.5147010247252</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">77.08</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="2">
    <Description>mean_mm_15min_rank2</Description>
    <Histograms>
      <HistItem>
        <HistMin>15.18245484431585</HistMin>
        <HistMax>23.81930945316951</HistMax>
        <BucketCount>48</BucketCount>
        <IncludeOutOfRange>0</IncludeOutOfRange>
        <Approximate>0</Approximate>
        <HistCounts>1|1|1|3|3|3|1|1|3|1|1|0|2|0|0|0|2|1|0|0|2|1|0|0|0|2|0|0|0|0|1|1|0|1|0|0|1|0|0|2|0|0|0|0|1|0|0|1</HistCounts>
      </HistItem>
    </Histograms>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">23.731178283691</MDI>
      <MDI key="STATISTICS_MEAN">18.072636707409</MDI>
      <MDI key="STATISTICS_MINIMUM">15.270586013794</MDI>
      <MDI key="STATISTICS_STDDEV">2.3985807008909</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">77.08</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="3">
    <Description>mean_mm_15min_rank3</Description>
    <Histograms>
      <HistItem>
        <HistMin>14.03062082330386</HistMin>
        <HistMax>18.21022485693296</HistMax>
        <BucketCount>48</BucketCount>
        <IncludeOutOfRange>0</IncludeOutOfRange>
        <Approximate>0</Approximate>
        <HistCounts>1|3|0|2|1|3|3|0|0|2|0|0|1|2|1|1|1|0|1|0|0|0|1|0|1|1|0|3|0|0|0|1|0|0|1|0|1|0|3|0|0|0|0|0|1|0|1|1</HistCounts>
      </HistItem>
    </Histograms>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">18.167575836182</MDI>
      <MDI key="STATISTICS_MEAN">15.648229083499</MDI>
      <MDI key="STATISTICS_MINIMUM">14.073269844055</MDI>
      <MDI key="STATISTICS_STDDEV">1.2471020285059</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">77.08</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="4">
    <Description>mean_mm_15min_rank4</Description>
  </PAMRasterBand>
  <PAMRasterBand band="5">
    <Description>mean_mm_15min_rank5</Description>
  </PAMRasterBand>
  <PAMRasterBand band="6">
    <Description>mean_mm_15min_rank6</Description>
  </PAMRasterBand>
  <PAMRasterBand band="7">
    <Description>mean_mm_15min_rank7</Description>
  </PAMRasterBand>
  <PAMRasterBand band="8">
    <Description>mean_mm_15min_rank8</Description>
  </PAMRasterBand>
  <PAMRasterBand band="9">
    <Description>mean_mm_15min_rank9</Description>
  </PAMRasterBand>
  <PAMRasterBand band="10">
    <Description>mean_mm_15min_rank10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="11">
    <Description>q1_mm_15min_rank1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="12">
    <Description>q1_mm_15min_rank2</Description>
  </PAMRasterBand>
  <PAMRasterBand band="13">
    <Description>q1_mm_15min_rank3</Description>
  </PAMRasterBand>
  <PAMRasterBand band="14">
    <Description>q1_mm_15min_rank4</Description>
  </PAMRasterBand>
  <PAMRasterBand band="15">
    <Description>q1_mm_15min_rank5</Description>
  </PAMRasterBand>
  <PAMRasterBand band="16">
    <Description>q1_mm_15min_rank6</Description>
  </PAMRasterBand>
  <PAMRasterBand band="17">
    <Description>q1_mm_15min_rank7</Description>
  </PAMRasterBand>
  <PAMRasterBand band="18">
    <Description>q1_mm_15min_rank8</Description>
  </PAMRasterBand>
  <PAMRasterBand band="19">
    <Description>q1_mm_15min_rank9</Description>
  </PAMRasterBand>
  <PAMRasterBand band="20">
    <Description>q1_mm_15min_rank10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="21">
    <Description>q3_mm_15min_rank1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="22">
    <Description>q3_mm_15min_rank2</Description>
  </PAMRasterBand>
  <PAMRasterBand band="23">
    <Description>q3_mm_15min_rank3</Description>
  </PAMRasterBand>
  <PAMRasterBand band="24">
    <Description>q3_mm_15min_rank4</Description>
  </PAMRasterBand>
  <PAMRasterBand band="25">
    <Description>q3_mm_15min_rank5</Description>
  </PAMRasterBand>
  <PAMRasterBand band="26">
    <Description>q3_mm_15min_rank6</Description>
  </PAMRasterBand>
  <PAMRasterBand band="27">
    <Description>q3_mm_15min_rank7</Description>
  </PAMRasterBand>
  <PAMRasterBand band="28">
    <Description>q3_mm_15min_rank8</Description>
  </PAMRasterBand>
  <PAMRasterBand band="29">
    <Description>q3_mm_15min_rank9</Description>
  </PAMRasterBand>
  <PAMRasterBand band="30">
    <Description>q3_mm_15min_rank10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="31">
    <Description>mean_mm_60min_rank1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="32">
    <Description>mean_mm_60min_rank2</Description>
  </PAMRasterBand>
  <PAMRasterBand band="33">
    <Description>mean_mm_60min_rank3</Description>
  </PAMRasterBand>
  <PAMRasterBand band="34">
    <Description>mean_mm_60min_rank4</Description>
  </PAMRasterBand>
  <PAMRasterBand band="35">
    <Description>mean_mm_60min_rank5</Description>
  </PAMRasterBand>
  <PAMRasterBand band="36">
    <Description>mean_mm_60min_rank6</Description>
  </PAMRasterBand>
  <PAMRasterBand band="37">
    <Description>mean_mm_60min_rank7</Description>
  </PAMRasterBand>
  <PAMRasterBand band="38">
    <Description>mean_mm_60min_rank8</Description>
  </PAMRasterBand>
  <PAMRasterBand band="39">
    <Description>mean_mm_60min_rank9</Description>
  </PAMRasterBand>
  <PAMRasterBand band="40">
    <Description>mean_mm_60min_rank10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="41">
    <Description>q1_mm_60min_rank1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="42">
    <Description>q1_mm_60min_rank2</Description>
  </PAMRasterBand>
  <PAMRasterBand band="43">
    <Description>q1_mm_60min_rank3</Description>
  </PAMRasterBand>
  <PAMRasterBand band="44">
    <Description>q1_mm_60min_rank4</Description>
  </PAMRasterBand>
  <PAMRasterBand band="45">
    <Description>q1_mm_60min_rank5</Description>
  </PAMRasterBand>
  <PAMRasterBand band="46">
    <Description>q1_mm_60min_rank6</Description>
  </PAMRasterBand>
  <PAMRasterBand band="47">
    <Description>q1_mm_60min_rank7</Description>
  </PAMRasterBand>
  <PAMRasterBand band="48">
    <Description>q1_mm_60min_rank8</Description>
  </PAMRasterBand>
  <PAMRasterBand band="49">
    <Description>q1_mm_60min_rank9</Description>
  </PAMRasterBand>
  <PAMRasterBand band="50">
    <Description>q1_mm_60min_rank10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="51">
    <Description>q3_mm_60min_rank1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="52">
    <Description>q3_mm_60min_rank2</Description>
  </PAMRasterBand>
  <PAMRasterBand band="53">
    <Description>q3_mm_60min_rank3</Description>
  </PAMRasterBand>
  <PAMRasterBand band="54">
    <Description>q3_mm_60min_rank4</Description>
  </PAMRasterBand>
  <PAMRasterBand band="55">
    <Description>q3_mm_60min_rank5</Description>
  </PAMRasterBand>
  <PAMRasterBand band="56">
    <Description>q3_mm_60min_rank6</Description>
  </PAMRasterBand>
  <PAMRasterBand band="57">
    <Description>q3_mm_60min_rank7</Description>
  </PAMRasterBand>
  <PAMRasterBand band="58">
    <Description>q3_mm_60min_rank8</Description>
  </PAMRasterBand>
  <PAMRasterBand band="59">
    <Description>q3_mm_60min_rank9</Description>
  </PAMRasterBand>
  <PAMRasterBand band="60">
    <Description>q3_mm_60min_rank10</Description>
  </PAMRasterBand>
</PAMDataset>
