<PAMDataset>
  <PAMRasterBand band="1">
    <Description>mean_mm_15min_rank1</Description>
    <Histograms>
      <HistItem>
        <HistMin>21.66566055161612</HistMin>
        <HistMax>23.26364547865731</HistMax>
        <BucketCount>56</BucketCount>
        <IncludeOutOfRange>0</IncludeOutOfRange>
        <Approximate>0</Approximate>
        <HistCounts>1|0|0|1|2|2|2|0|2|5|2|2|3|3|2|3|2|3|3|2|2|3|0|3|0|0|0|2|0|0|1|0|0|0|0|1|0|0|1|0|0|0|0|0|1|0|0|0|1|0|0|0|0|0|0|1</HistCounts>
      </HistItem>
    </Histograms>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">23.249628067017</MDI>
      <MDI key="STATISTICS_MEAN">22.155149970736</MDI>
      <MDI key="STATISTICS_MINIMUM">21.679677963257</MDI>
      <MDI key="STATISTICS_STDDEV">0.30918683946356</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="2">
    <Description>mean_mm_15min_rank2</Description>
    <Histograms>
      <HistItem>
        <HistMin>17.53319152763912</HistMin>
        <HistMax>18.71476570197514</HistMax>
        <BucketCount>56</BucketCount>
        <IncludeOutOfRange>0</IncludeOutOfRange>
        <Approximate>0</Approximate>
        <HistCounts>1|2|1|0|0|4|1|4|3|1|3|1|2|4|0|3|3|3|2|3|2|1|0|1|3|0|0|1|1|0|0|0|1|0|0|0|1|1|0|0|0|0|0|0|0|1|0|0|0|1|0|0|0|0|0|1</HistCounts>
      </HistItem>
    </Histograms>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">18.704401016235</MDI>
      <MDI key="STATISTICS_MEAN">17.886753729412</MDI>
      <MDI key="STATISTICS_MINIMUM">17.543556213379</MDI>
      <MDI key="STATISTICS_STDDEV">0.24260460631812</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="3">
    <Description>mean_mm_15min_rank3</Description>
    <Histograms>
      <HistItem>
        <HistMin>15.60884582996368</HistMin>
        <HistMax>16.63220298290253</HistMax>
        <BucketCount>56</BucketCount>
        <IncludeOutOfRange>0</IncludeOutOfRange>
        <Approximate>0</Approximate>
        <HistCounts>1|3|0|0|1|3|3|4|1|1|4|1|1|4|3|2|3|2|1|3|3|0|0|4|0|0|0|2|0|0|0|0|1|0|0|0|1|1|0|0|0|0|0|0|0|1|0|0|0|1|0|0|0|0|0|1</HistCounts>
      </HistItem>
    </Histograms>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">16.623226165771</MDI>
      <MDI key="STATISTICS_MEAN">15.908621651786</MDI>
      <MDI key="STATISTICS_MINIMUM">15.617822647095</MDI>
      <MDI key="STATISTICS_STDDEV">0.21073016395878</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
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
  <PAMRasterBand band="61">
    <Description>model_mm_15min_c1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="62">
    <Description>model_mm_15min_c10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="63">
    <Description>model_mm_15min_c100</Description>
  </PAMRasterBand>
  <PAMRasterBand band="64">
    <Description>model_mm_60min_c1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="65">
    <Description>model_mm_60min_c10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="66">
    <Description>model_mm_60min_c100</Description>
  </PAMRasterBand>
  <PAMRasterBand band="67">
    <Description>model_log_error_15min_c1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="68">
    <Description>model_log_error_15min_c10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="69">
    <Description>model_log_error_15min_c100</Description>
  </PAMRasterBand>
  <PAMRasterBand band="70">
    <Description>model_log_error_60min_c1</Description>
  </PAMRasterBand>
  <PAMRasterBand band="71">
    <Description>model_log_error_60min_c10</Description>
  </PAMRasterBand>
  <PAMRasterBand band="72">
    <Description>model_log_error_60min_c100</Description>
  </PAMRasterBand>
  <PAMRasterBand band="73">
    <Description>caution</Description>
  </PAMRasterBand>
</PAMDataset>
